/*
 * A forecast is a weighted sum of the history's fading averages. A router is expected to have a
 * volume of requests, shared among names partly as its own were and partly as the network's were.
 */
#pragma once

#include "solvers/forecast/history.h"
#include "solvers/forecast/walk.h"

/* Weights by memory. `own` and `pooled` together come to less than 1 where names do not return. */
struct blend {
    double volume[MEMORIES];
    double own[MEMORIES];
    double pooled[MEMORIES];
};

/* What is believed until there are errors to learn from: that the reports will repeat. */
extern const struct blend blend_prior;

/* A blend worked out for one history: what each past request adds to the next interval's. */
struct outlook {
    const struct history *history;
    double *volumes; /* by router */
    double volume;
    bool is_pooled;            /* whether any of it is */
    double *own;               /* by step, then by router */
    double pooled[SLICES_MAX]; /* by step */
    double *alone;  /* like `own`, for a forecast with the same memories that pools nothing */
    double *quanta; /* by router: what a typical request of its past adds to that one */
};

void outlook_start(struct outlook *outlook, const struct history *history,
                   const struct blend *blend);
void outlook_end(struct outlook *outlook);

/* The requests expected for one name. */
struct expectation {
    double own;    /* at the routers that have asked for it */
    double pooled; /* at all routers, in proportion to their volumes */
};

/* The same at one router. */
struct local_expectation {
    double own;
    double alone;
    double variance; /* of `alone`, from the chance in the counts */
};

/* For the walk's name. `by_router` is NULL, or is added to. */
struct expectation outlook_expect(const struct outlook *outlook, const struct walk *walk,
                                  struct local_expectation *by_router);

/* How many intervals of reports the blend rests on, in effect. */
double blend_depth(const struct blend *blend, const struct history *history);
