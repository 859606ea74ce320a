/*
 * Everything that routers have reported, in bounded memory. Routers are known by id, so the ledger
 * outlives any topology. One thread at a time, for queries too: they tidy the ledger's storage.
 * `now` is on the clock of the reports' `received`.
 */
#pragma once

#include "solvers/base/warnings.h"
#include "solvers/forecast/report.h"
#include "solvers/model/demand.h"
#include "solvers/model/topology.h"

/* Past a limit, the ledger coarsens its past or forgets what was requested least. */
struct ledger_limits {
    uint32_t names;
    uint32_t routers;
    size_t name_bytes;  /* the names' texts together */
    size_t count_bytes; /* the packed counts: 2 to 5 bytes for a router, a name and a time slice */
    size_t entries;     /* of a forecast's demand, roughly, beside one for each name */
};

extern const struct ledger_limits ledger_default_limits;

struct ledger;

/* `limits` is NULL for the defaults. */
struct ledger *ledger_new(const struct ledger_limits *limits) NEVER_NULL;
void ledger_free(struct ledger *ledger);

/* The policy's `interval_s` and `window_s`, both above 0; at first 60 and 3600. */
void ledger_set_periods(struct ledger *ledger, double interval_s, double window_s);

/* `report` has passed report_check(). Give reports in the order of the log. */
void ledger_add(struct ledger *ledger, const struct report *report);

/* The plain sums of the window, for the nodes of `topology`. The caller releases it. Demand from
 * other routers, and any that the limits have cost, is named in `warnings` (or NULL). */
const struct demand *ledger_observed(struct ledger *ledger, const struct topology *topology,
                                     double now, struct warnings *warnings) NEVER_NULL;

/* One name's requests within the window: fills `requests`, by node, and returns their sum. */
double ledger_name_demand(struct ledger *ledger, const struct topology *topology, const char *name,
                          size_t length, double now, double *requests);

/* The `received` of the router's last report; NAN if there is none. */
double ledger_last_report(const struct ledger *ledger, const char *id, size_t length);

struct ledger_usage {
    uint32_t names;
    uint32_t routers;
    size_t name_bytes;
    size_t count_bytes;
    double forgotten_requests; /* dropped to keep within the limits, ever */
};

struct ledger_usage ledger_usage(const struct ledger *ledger);

/* Appends a versioned checkpoint. Loading it, and adding the reports that came after, gives the
 * ledger that all the reports would. It includes the periods. */
void ledger_save(struct ledger *ledger, struct buffer *out);
/* Safe on any bytes. */
struct ledger *ledger_load(const char *bytes, size_t length, const struct ledger_limits *limits,
                           struct error *err);
