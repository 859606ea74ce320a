/* The price of change: a copy that the plan in force lacks has to be fetched first. */
#pragma once

#include "solvers/model/placement.h"

struct fills {
    const struct placement *in_force; /* on the same problem; it need not keep the limits */
    /* How many of the demand's requests one fetch counts as: 1 over the number of periods, each
     * as long as the demand covers, in which a copy has to repay it. */
    double weight;
};

/* Weight times cost, comparable to entries' totals, of bringing the content to `node` from the
 * cheapest live holder in force or the origin. 0 if it is there, or can come from nowhere. */
double fill_price(const struct fills *fills, uint32_t content, uint32_t node);

/* The prices of all the placement's copies, per unit of demand: comparable to mean_cost. */
double fills_mean_cost(const struct fills *fills, const struct placement *placement);
