/* The most that copies of a content can save, which is where its bids start. */
#pragma once

#include "solvers/model/problem.h"

/* The sum of weight times cost with no copy anywhere. */
static inline double uncached_cost(const struct problem *problem, const struct content *content)
{
    double cost = 0;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        cost += content->entries[e].weight * entry_miss_cost(problem, &content->entries[e]);
    }
    return cost;
}
