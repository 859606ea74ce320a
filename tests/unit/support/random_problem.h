/*
 * Seeded random problems of every kind: both routings, units and objectives, hop limits, budgets,
 * resizing, several origins, free and tied links, cut-off parts, nodes in every state, and rules.
 */
#pragma once

#include "solvers/base/rng.h"
#include "solvers/model/evaluator.h"

struct random_problem {
    const struct network *network;
    const struct demand *demand;
    struct problem_settings settings;
    struct problem *problem;
    struct pool pool; /* holds the rules */
};

struct random_problem *random_problem_new(uint64_t seed, uint32_t nodes_max, uint32_t contents_max);
void random_problem_free(struct random_problem *made);

/* Keeps the limits and rules. */
struct placement *random_placement(const struct problem *problem, struct rng *rng);

bool placements_equal(const struct placement *a, const struct placement *b);
