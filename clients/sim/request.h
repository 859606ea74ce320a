/* One request of a trace, with what every strategy needs worked out once. */
#pragma once

#include "solvers/model/network.h"

struct request {
    double time;      /* in seconds; never less than the request's before */
    const char *name; /* terminated; valid only while the request is being served */
    uint32_t name_length;
    uint32_t router; /* where it enters */
    uint64_t key;    /* pdr_key() of the name */
    uint64_t bytes;  /* as the trace has it; 0 for unknown */
    uint64_t size;   /* the room that a copy takes, in the topology's unit; 0 if unknown */
    double weight;   /* 1, or the content's bytes under OBJECTIVE_BYTES */

    /* A request that can reach no origin is given to no strategy. */
    uint32_t prefix;
    uint32_t origin;
    const struct path_tree *to_origin;
    double beyond; /* the origin's cost beyond its node */
};

/* What it takes when the origin serves it. */
static inline struct service request_miss(const struct request *request)
{
    const struct path_tree *tree = request->to_origin;
    return (struct service){NO_ID, tree->hops[request->router],
                            tree->cost[request->router] + request->beyond};
}

/* What it takes when `node`, which is on its path to the origin, serves it. */
static inline struct service request_hit_on_path(const struct request *request, uint32_t node)
{
    const struct path_tree *tree = request->to_origin;
    double cost = tree->cost[request->router] - tree->cost[node];
    return (struct service){node, tree->hops[request->router] - tree->hops[node],
                            cost > 0 ? cost : 0};
}
