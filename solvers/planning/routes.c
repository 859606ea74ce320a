#include "solvers/planning/routes.h"

#include "solvers/model/serving.h"

/* A router that is cut off from the origin is still served by the copies that it can reach. */
static uint32_t serve_without_origin(const struct plan *plan, uint32_t router, uint32_t name)
{
    struct service best = {.cache = NO_ID, .cost = COST_MAX * TOPOLOGY_NODES_MAX};
    for (uint32_t i = 0; i < plan_copies(plan, name); i++) {
        uint32_t holder = plan_holders(plan, name)[i];
        if (plan->topology->nodes[holder].state != NODE_DOWN) {
            service_offer_nearest(&best, paths_toward(plan->network->paths, holder), router,
                                  plan->routing.max_hops, plan->topology->id_rank);
        }
    }
    return best.cache;
}

static uint32_t route_by(const struct plan *plan, uint32_t router, uint32_t name, uint32_t origin)
{
    uint32_t cache = NO_ID;
    if (origin != NO_ID) {
        cache = network_serve(plan->network, plan->routing, router, origin,
                              plan_holders(plan, name), plan_copies(plan, name))
                    .cache;
    } else if (plan->routing.kind == ROUTING_NEAREST) {
        cache = serve_without_origin(plan, router, name);
    }
    return cache == router ? NO_ID : cache;
}

struct routes plan_routes(const struct plan *plan, uint32_t router)
{
    struct routes routes = {0};
    bool *is_peer = NEW_ARRAY(bool, plan->topology->node_count);
    uint32_t prefix = NO_ID;
    uint32_t origin = NO_ID;
    for (uint32_t name = 0; name < plan->routed_end; name++) {
        if (plan_copies(plan, name) == 0) {
            continue;
        }
        if (plan->prefixes[name] != prefix) {
            prefix = plan->prefixes[name];
            origin = network_origin(plan->network, prefix, router);
        }
        uint32_t cache = route_by(plan, router, name, origin);
        if (cache != NO_ID) {
            VECTOR_PUSH(&routes.routes, (struct route){name, cache});
            is_peer[cache] = true;
        }
    }
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        if (is_peer[v]) {
            const struct path_tree *tree = paths_toward(plan->network->paths, v);
            VECTOR_PUSH(&routes.peers, (struct peer){v, tree->next[router], tree->cost[router]});
        }
    }
    free(is_peer);
    return routes;
}

void routes_free(struct routes *routes)
{
    free(routes->routes.items);
    free(routes->peers.items);
    *routes = (struct routes){0};
}
