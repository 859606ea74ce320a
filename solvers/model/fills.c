#include "solvers/model/fills.h"

double fill_price(const struct fills *fills, uint32_t content, uint32_t node)
{
    const struct problem *problem = fills->in_force->problem;
    const struct network *network = problem->network;
    const struct holders *holders = &fills->in_force->holders[content];
    uint32_t origin = network_origin(network, problem->contents[content].prefix, node);
    double cost = INFINITY;
    if (origin != NO_ID) {
        cost = entry_miss_cost(problem, &(struct entry){.router = node, .origin = origin});
    }
    for (uint32_t i = 0; i < holders->count && cost > 0; i++) {
        uint32_t holder = holders->nodes[i];
        if (holder == node) {
            return 0;
        }
        if (problem->topology->nodes[holder].state != NODE_DOWN) {
            double distance = paths_toward(network->paths, node)->cost[holder];
            cost = fmin(cost, fmax(distance, fills_least_cost(fills)));
        }
    }
    return isfinite(cost) ? cost * fills->weight * problem->contents[content].request_weight : 0;
}

double fills_mean_cost(const struct fills *fills, const struct placement *placement)
{
    const struct problem *problem = placement->problem;
    double total = 0;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t i = 0; i < placement->holders[c].count; i++) {
            uint32_t node = placement->holders[c].nodes[i];
            total += placement_holds(fills->in_force, c, node) ? 0 : fill_price(fills, c, node);
        }
    }
    return problem->total_weight > 0 ? total / problem->total_weight : 0;
}
