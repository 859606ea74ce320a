/*
 * The network as the operator describes it. Add nodes, links and origins, then finish it; from
 * then on it is immutable and may be shared between threads. Nodes are numbered in the order added.
 */
#pragma once

#include "solvers/base/pool.h"
#include "solvers/model/names.h"

enum {
    TOPOLOGY_NODES_MAX = 20000,
    TOPOLOGY_LINKS_MAX = 1000000,
    TOPOLOGY_ORIGINS_MAX = 100000,
    NODE_ID_LENGTH_MAX = 255,
};

/* The largest capacity, size or budget: a JSON number holds every integer up to it. */
#define AMOUNT_MAX (UINT64_C(1) << 53)
#define COST_MAX 1e15
/* Costs this close are equal. */
#define COST_EPSILON 1e-9

enum unit {
    UNIT_ITEMS,
    UNIT_BYTES,
};

enum node_state {
    NODE_ACTIVE,
    NODE_DRAINING, /* gets nothing new, and is emptied */
    NODE_DOWN,     /* serves nobody; its table is frozen */
};

/* Indexed by the enums above, and ended by NULL. */
extern const char *const unit_names[];
extern const char *const node_state_names[];

struct label {
    const char *key;
    const char *value;
};

struct node {
    const char *id;
    uint64_t capacity; /* in the topology's unit; 0 for no cache */
    enum node_state state;
    bool state_given; /* false where the source left the state out, so an earlier one holds */
    bool no_transit;  /* paths may start or end here, but not pass through */
    bool located;
    double latitude;
    double longitude;
    const char *address; /* NULL for none */
    const struct label *labels;
    size_t label_count;
};

struct link {
    uint32_t source;
    uint32_t target;
    double cost;
};

struct origin {
    uint32_t node;
    const char *prefix;
    double cost; /* beyond the node */
};

struct neighbour {
    uint32_t node;
    uint32_t link;
    double cost;
};

struct topology {
    enum unit unit;
    struct node *nodes;
    uint32_t node_count;
    struct link *links; /* once finished: no self-loops, and the cheapest of parallel links */
    uint32_t link_count;
    struct origin *origins;
    uint32_t origin_count;

    /* Set by topology_finish(). */
    uint32_t *id_rank;            /* each node's place in the bytewise order of ids */
    struct neighbour *neighbours; /* node v's run from first_neighbour[v] to [v + 1], by id */
    uint32_t *first_neighbour;

    /* Private. */
    struct refcount refs;
    struct names *ids;
    struct pool texts;
    size_t node_room, link_room, origin_room;
};

struct topology *topology_new(enum unit unit) NEVER_NULL;
/* An unfinished copy, to change and finish. */
struct topology *topology_copy(const struct topology *topology) NEVER_NULL;
const struct topology *topology_retain(const struct topology *topology);
void topology_release(const struct topology *topology);

/* These check the values and the limits, and copy every text. */
bool topology_add_node(struct topology *topology, const struct node *node, struct error *err);
/* Replaces all of a node but its id. */
bool topology_set_node(struct topology *topology, uint32_t index, const struct node *node,
                       struct error *err);
bool topology_add_link(struct topology *topology, struct link link, struct error *err);
bool topology_add_origin(struct topology *topology, struct origin origin, struct error *err);
void topology_finish(struct topology *topology);

/* NO_ID if absent. */
uint32_t topology_find(const struct topology *topology, const char *id, size_t length);
/* By id, or else by a `name` label that only one node has. NO_ID on failure. */
uint32_t topology_resolve(const struct topology *topology, const char *id_or_name,
                          struct error *err);
/* NULL if the node has no such label. */
const char *node_label(const struct node *node, const char *key);

static inline bool node_has_live_cache(const struct node *node)
{
    return node->capacity > 0 && node->state != NODE_DOWN;
}
