/* Which other cache serves a name for one router. Worked out when asked for. */
#pragma once

#include "solvers/planning/plan.h"

struct route {
    uint32_t name;
    uint32_t cache;
};

struct peer {
    uint32_t node;
    uint32_t next_hop;
    double cost;
};

struct routes {
    VECTOR(struct route) routes; /* by name, so most requested first */
    VECTOR(struct peer) peers;   /* the caches that they point to, by node */
};

struct routes plan_routes(const struct plan *plan, uint32_t router);
void routes_free(struct routes *routes);

/* The other cache that serves this name for the router; NO_ID if the router itself or the origin
 * does, or if max_routes leaves the name out. */
uint32_t plan_route(const struct plan *plan, uint32_t router, uint32_t name);
