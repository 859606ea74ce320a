/* A whole simulation: from trace files to each strategy's figures. */
#pragma once

#include "api/traces/trace.h"
#include "clients/sim/replay.h"

struct simulation_progress {
    const char *stage;    /* "counting", "preparing" or "replaying" */
    const char *strategy; /* that is being prepared; or NULL */
    uint64_t requests;    /* so far in this stage */
    double share;         /* of the trace; NAN if unknown */
};

struct simulation {
    struct setup setup;        /* up to `workers`; the rest is filled in */
    const char *const *traces; /* paths; "-" is standard input */
    size_t trace_count;
    const uint32_t *routers; /* as for trace_new() */
    size_t router_count;
    const char *const *strategies; /* for strategy_find() */
    size_t strategy_count;
    const char *placement; /* the path of the plan for `fixed`; or NULL */
    uint64_t warmup;

    /* NULL, or called very often. */
    void (*progress)(void *data, const struct simulation_progress *progress);
    void *data;
};

struct findings {
    VECTOR(struct result) results; /* in the order of the strategies */
    struct trace_counts counts;
    struct warnings warnings;
};

/* Start `findings` zeroed, and free it even on failure. */
bool simulation_run(const struct simulation *simulation, struct findings *findings,
                    struct error *err);
void findings_free(struct findings *findings);
