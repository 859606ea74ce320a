/* The price of change: a copy that the plan in force lacks has to be fetched first. */
#pragma once

#include "solvers/model/placement.h"

struct fills {
    const struct placement *in_force; /* on the same problem; it need not keep the limits */
    /* How many of the demand's requests one fetch counts as: 1 over the number of periods, each
     * as long as the demand covers, in which a copy has to repay it. */
    double weight;
    /* A copy from another cache counts as at least this share of a mean request's cost to the
     * origin: a move between neighbours is cheap to carry, but not free to make. */
    double least_share;
};

static inline double fills_least_cost(const struct fills *fills)
{
    const struct problem *problem = fills->in_force->problem;
    double total = fills->least_share * problem->no_cache_total;
    return total > 0 ? total / problem->total_weight : 0;
}

/* Weight times cost, comparable to entries' totals, of bringing the content to `node` from the
 * cheapest live holder in force or the origin. 0 if it is there, or can come from nowhere. */
double fill_price(const struct fills *fills, uint32_t content, uint32_t node);

/* The prices of all the placement's copies, per unit of demand: comparable to mean_cost. */
double fills_mean_cost(const struct fills *fills, const struct placement *placement);
