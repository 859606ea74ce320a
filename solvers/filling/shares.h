/* Dividing the budget among caches, for solvers that fill one cache after another. */
#pragma once

#include "solvers/model/placement.h"

/* Private. */
struct shares {
    const struct placement *placement;
    double *share;    /* by node */
    double unclaimed; /* the sum of the shares of the nodes whose turn is still to come */
    double held_back; /* of the budget */
    double part;
};

/* Divides what `placement` has left of the budget among `caches`, in proportion to `weights` (by
 * node; NULL for the capacities) but within each one's room. Each gets that `part` of its share. */
struct shares shares_divide(const struct placement *placement, const uint32_t *caches,
                            uint32_t cache_count, const double *weights, double part);
void shares_free(struct shares *shares);

/* How much the cache may add now. Ask once for each: what one leaves unused goes to the rest. */
uint64_t shares_claim(struct shares *shares, uint32_t node);
