/*
 * Traces, streamed: our CSV (time,router,name and optionally size) and access logs, recognised by
 * content. A line that cannot be read is counted and passed over.
 *
 *     struct trace_record record;
 *     while (trace_next(trace, &record, err)) { ... }
 *     bool ok = err->kind == ERROR_NONE;
 */
#pragma once

#include "api/text/source.h"
#include "api/traces/record.h"
#include "solvers/model/topology.h"

struct trace_counts {
    uint64_t requests;
    uint64_t unreadable;  /* lines, those of unknown routers included */
    uint64_t uncacheable; /* lines of a log that are no GET or HEAD request */
    uint64_t steps_back;  /* of the clock, far and for good */
    char first_unreadable[sizeof(struct error)]; /* where it is, why, and its text */
};

struct trace;

/* Each client of a log is given to one of `routers`, always the same. With none given, they are
 * the nodes labelled role=client; or else those that can reach an origin and are none themselves;
 * or else all. The finished `topology` must outlive the trace. */
struct trace *trace_new(const struct topology *topology, const uint32_t *routers,
                        size_t router_count) NEVER_NULL;
void trace_free(struct trace *trace);

/* Before the first request is read. Takes over `source`, even on failure. `label` names the file
 * in messages, and must outlive the trace. Several files are merged by time. */
bool trace_add(struct trace *trace, struct source *source, const char *label, struct error *err);

/* The next request, valid until the next call. Times never fall: a line that is out of order keeps
 * its place and takes the time of the one before. False on failure, and at the end, where
 * err->kind is ERROR_NONE. A trace without a single request is a failure. */
bool trace_next(struct trace *trace, struct trace_record *record, struct error *err);

const struct trace_counts *trace_counts(const struct trace *trace);
/* The share read so far; NAN if that is unknown. */
double trace_progress(const struct trace *trace);
/* After reading: says what was left out or assumed. */
void trace_warn(const struct trace *trace, struct warnings *warnings);
