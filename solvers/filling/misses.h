/* Filling caches with what is most wanted among the requests that nobody has served yet. */
#pragma once

#include "solvers/base/rank.h"
#include "solvers/filling/streams.h"

/* One placement in the making. All its copies but the pins must come from these functions. */
struct misses {
    const struct streams *streams;
    const struct solver_context *context;
    struct placement *placement;

    /* Private. */
    uint16_t *horizon;     /* by request: caches fewer hops than this from its router see it */
    double *sums;          /* by content; all 0 between caches */
    bool *held;            /* by content, at the cache in hand */
    struct ranked *wanted; /* the contents with a sum */
};

/* Starts from the pins. */
struct misses misses_begin(const struct streams *streams, const struct solver_context *context);
/* Frees the rest, and hands the placement to the caller. */
struct placement *misses_finish(struct misses *misses) NEVER_NULL;

/* From the edge inward, each cache takes what it is asked for most. `weights` and `part` are
 * those of shares_divide(). */
void misses_fill_inward(struct misses *misses, const double *weights, double part);

/* From the core outward, each cache takes what it is asked for most among the requests that no
 * copy anywhere can serve under the problem's routing. */
void misses_fill_unserved(struct misses *misses);

/* The whole of one inward fill. */
struct placement *misses_fill(const struct streams *streams, const double *weights,
                              const struct solver_context *context) NEVER_NULL;
