/*
 * The rules of thumb for sizing caches that the LAM paper compares itself with. Each divides the
 * budget by the shape of the network alone. The caches are then filled as `greedy` fills them.
 */
#include "solvers/filling/misses.h"

typedef void weigh_caches(const struct streams *streams, double *weights);

static struct placement *size_and_fill(const struct problem *problem,
                                       const struct solver_context *context, weigh_caches *weigh)
{
    struct streams *streams = streams_new(problem, REACH_PATH, context);
    double *weights = NEW_ARRAY(double, problem->topology->node_count);
    weigh(streams, weights);
    struct placement *placement = misses_fill(streams, weights, context);
    free(weights);
    streams_free(streams);
    return placement;
}

static void weigh_evenly(const struct streams *streams, double *weights)
{
    for (uint32_t i = 0; i < streams->cache_count; i++) {
        weights[streams->caches[i]] = 1;
    }
}

static void weigh_by_degree(const struct streams *streams, double *weights)
{
    const uint32_t *first = streams->problem->topology->first_neighbour;
    for (uint32_t i = 0; i < streams->cache_count; i++) {
        uint32_t node = streams->caches[i];
        weights[node] = fmax(1, first[node + 1] - first[node]);
    }
}

/* The edge is every cache that is the first on some request's path. */
static void weigh_the_edge(const struct streams *streams, double *weights)
{
    const struct problem *problem = streams->problem;
    for (size_t f = 0; f < streams->flows.count; f++) {
        const struct flow *flow = &streams->flows.items[f];
        const struct path_tree *tree = network_origin_tree(problem->network, flow->origin);
        uint32_t node = flow->router;
        while (problem->room[node] == 0 && node != tree->root) {
            node = tree->next[node];
        }
        weights[node] = 1;
    }
}

static void solve_uniform(const struct problem *problem, const struct solver_context *context,
                          struct solution *solution)
{
    solution->placement = size_and_fill(problem, context, weigh_evenly);
}

static void solve_degree(const struct problem *problem, const struct solver_context *context,
                         struct solution *solution)
{
    solution->placement = size_and_fill(problem, context, weigh_by_degree);
}

static void solve_edge(const struct problem *problem, const struct solver_context *context,
                       struct solution *solution)
{
    solution->placement = size_and_fill(problem, context, weigh_the_edge);
}

const struct solver uniform_solver = {
    .name = "uniform",
    .help = "sizing baseline: the same part of the budget for every cache",
    .solve = solve_uniform,
};

const struct solver degree_solver = {
    .name = "degree",
    .help = "sizing baseline: the budget in proportion to each cache's links",
    .solve = solve_degree,
};

const struct solver edge_solver = {
    .name = "edge",
    .help = "sizing baseline: the budget evenly over the caches that requests meet first",
    .solve = solve_edge,
};
