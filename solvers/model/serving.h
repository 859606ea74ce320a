/*
 * Private to the model: the rules for who serves a request, one holder at a time, so that they
 * can be applied to one request or to all of a content's.
 */
#pragma once

#include "solvers/model/network.h"

/* Cheaper, or as cheap and with a smaller id. */
static inline bool beats(double cost, uint32_t rank, double best_cost, uint32_t best_rank)
{
    return cost < best_cost - COST_EPSILON ||
           (cost <= best_cost + COST_EPSILON && rank < best_rank);
}

static inline struct service service_by_origin(const struct path_tree *to_origin,
                                               const struct origin *origin, uint32_t router)
{
    return (struct service){NO_ID, to_origin->hops[router], to_origin->cost[router] + origin->cost};
}

static inline void service_offer_nearest(struct service *best, const struct path_tree *to_holder,
                                         uint32_t router, uint32_t max_hops,
                                         const uint32_t *id_rank)
{
    double cost = to_holder->cost[router];
    if (cost > best->cost + COST_EPSILON || to_holder->hops[router] > max_hops) {
        return;
    }
    /* The origin ranks last: a copy that costs the same serves. */
    uint32_t best_rank = best->cache == NO_ID ? UINT32_MAX : id_rank[best->cache];
    if (beats(cost, id_rank[to_holder->root], best->cost, best_rank)) {
        *best = (struct service){to_holder->root, to_holder->hops[router], cost};
    }
}

static inline struct service service_on_path(const struct path_tree *to_origin, uint32_t router,
                                             uint32_t holder)
{
    double cost = to_origin->cost[router] - to_origin->cost[holder];
    return (struct service){holder, (uint32_t)(to_origin->hops[router] - to_origin->hops[holder]),
                            cost > 0 ? cost : 0};
}

static inline void service_offer_on_path(struct service *best, const struct path_tree *to_origin,
                                         uint32_t router, uint32_t holder)
{
    bool earlier = best->cache == NO_ID || to_origin->hops[holder] > to_origin->hops[best->cache];
    if (earlier && path_passes(to_origin, router, holder)) {
        *best = service_on_path(to_origin, router, holder);
    }
}
