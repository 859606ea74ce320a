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

/* Leaves out the names that the router itself or the origin serves, and those past max_routes. */
struct routes plan_routes(const struct plan *plan, uint32_t router);
void routes_free(struct routes *routes);
