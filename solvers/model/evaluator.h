/* The one evaluator: every figure reported about a placement comes from here. */
#pragma once

#include "solvers/model/placement.h"

/* All 0 without demand. */
struct metrics {
    double mean_cost;
    double mean_hops;
    double no_cache_cost;
    double hit_ratio; /* by requests, under either objective */
    double fairness;  /* Jain's index of the live caches' hits; NAN with no hits */
    double requests;  /* those that the figures cover */
};

/* `hits` is NULL, or receives the requests served by each node. `workers` may be NULL. */
struct metrics evaluate(const struct placement *placement, double *hits, struct workers *workers);

/* Who serves each of the content's entries, into `services` (entry_count of them). */
void evaluate_content(const struct problem *problem, uint32_t content, const uint32_t *holders,
                      size_t holder_count, struct service *services);

/* For each holder, the rise in the sum of weight times cost if that copy alone were dropped. */
void evaluate_savings(const struct problem *problem, uint32_t content, const uint32_t *holders,
                      size_t holder_count, double *savings);

/* The fall in that sum if the live cache `node` got a copy. `services` are evaluate_content()'s. */
double evaluate_gain(const struct problem *problem, uint32_t content,
                     const struct service *services, uint32_t node);

/* The share of the possible saving that may be missed; 0 if none is possible. */
double optimality_gap(double mean_cost, double lower_bound, double no_cache_cost);
