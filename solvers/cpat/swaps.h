/* Algorithm 2: two copies change places whenever that lowers σ1 · mean cost − σ2 · fairness. */
#pragma once

#include "solvers/solver.h"

struct swap_settings {
    int64_t tries; /* below 0 to choose by the size of the problem */
    double cost_weight;
    double fairness_weight;
};

/* Keeps the number of copies of every content. */
void swaps_improve(struct placement *placement, struct swap_settings settings,
                   const struct solver_context *context);
