/*
 * A topology with its paths and origins worked out: who serves a request, and at what cost.
 * The evaluator, the routes and the simulator all ask here. Immutable and thread-safe.
 */
#pragma once

#include "solvers/model/paths.h"

#define NO_HOP_LIMIT UINT32_MAX

enum routing_kind {
    ROUTING_NEAREST, /* the cheapest copy anywhere, or the origin if that is cheaper */
    ROUTING_ON_PATH, /* the first copy on the path toward the origin's node */
};

/* Indexed by enum routing_kind, and ended by NULL. */
extern const char *const routing_names[];

struct routing {
    enum routing_kind kind;
    uint32_t max_hops; /* for ROUTING_NEAREST only; NO_HOP_LIMIT for none */
};

struct service {
    uint32_t cache; /* the serving node, or NO_ID for the origin */
    uint32_t hops;
    double cost;
};

struct network {
    const struct topology *topology;
    const struct paths *paths;

    /* Private. */
    struct refcount refs;
    struct origin_index *origin_index;
};

/* Retains the finished `topology`. Shares the paths of `previous` (or NULL) if they still hold. */
const struct network *network_new(const struct topology *topology,
                                  const struct network *previous) NEVER_NULL;
const struct network *network_retain(const struct network *network);
void network_release(const struct network *network);

/* A number for the longest origin prefix of `name`, below origin_count; NO_ID if none matches. */
uint32_t network_prefix(const struct network *network, const char *name, size_t length);

/* The origin with that prefix that is cheapest for `router`; NO_ID if it can reach none, or if
 * `prefix` is NO_ID. */
uint32_t network_origin(const struct network *network, uint32_t prefix, uint32_t router);

/* Paths toward an origin's node. */
const struct path_tree *network_origin_tree(const struct network *network, uint32_t origin);

/* Who serves `router`, given the nodes that hold the content, in any order. Nodes that are down
 * serve nobody. `origin` is network_origin()'s answer, and not NO_ID. */
struct service network_serve(const struct network *network, struct routing routing, uint32_t router,
                             uint32_t origin, const uint32_t *holders, size_t holder_count);
