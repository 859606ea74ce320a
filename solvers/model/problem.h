/*
 * One placement problem, in the form that solvers want: contents by falling weight, only the
 * demand that can be served, and every limit and rule as a number. Immutable and thread-safe.
 */
#pragma once

#include <math.h>

#include "solvers/base/warnings.h"
#include "solvers/base/workers.h"
#include "solvers/model/demand.h"
#include "solvers/model/network.h"

#define NO_BUDGET UINT64_MAX

enum objective {
    OBJECTIVE_REQUESTS,
    OBJECTIVE_BYTES, /* a request weighs its content's size */
};

/* Indexed by enum objective, and ended by NULL. */
extern const char *const objective_names[];

enum rule_kind {
    RULE_PIN,     /* the name `text` is held by the chosen nodes */
    RULE_EXCLUDE, /* no name that starts with `text` is; this wins over a pin */
};

/* Chooses the listed routers and those that have all the labels; with neither, every cache. */
struct rule {
    enum rule_kind kind;
    const char *text;
    const char *const *routers;
    size_t router_count;
    const struct label *labels;
    size_t label_count;
};

/* Read only during problem_new(). Start from problem_defaults(). */
struct problem_settings {
    struct routing routing;
    enum objective objective;
    uint64_t budget;
    bool resize; /* any cache may take any part of the budget (default: the sum of capacities) */
    const uint64_t *reserved; /* by node, capacity to leave free; or NULL */
    const struct rule *rules;
    size_t rule_count;
};

struct entry {
    uint32_t router;
    uint32_t origin; /* this router's origin for the content */
    double weight;   /* requests times the content's request_weight */
};

struct content {
    const char *name;
    struct entry *entries; /* by router; none for a name without usable demand */
    uint32_t entry_count;
    uint32_t prefix;       /* from network_prefix() */
    uint32_t exclusion;    /* private: the set of nodes that may not hold it; 0 for none */
    uint64_t size;         /* the room that a copy takes; 0 if unknown, and then it is not placed */
    double request_weight; /* 1, or its bytes under OBJECTIVE_BYTES */
    double weight;         /* the sum over its entries */
};

struct copy {
    uint32_t content;
    uint32_t node;
};

struct problem {
    const struct network *network;
    const struct topology *topology;
    struct routing routing;
    enum objective objective;
    bool resize;

    /* Every name of the demand and of the pins. By falling weight, then by name. */
    struct content *contents;
    uint32_t content_count;
    size_t entry_count;
    double total_weight;
    double no_cache_total; /* the sum of weight times cost with nothing cached */

    uint64_t budget;  /* NO_BUDGET for none */
    uint64_t *room;   /* by node, what solvers may fill; 0 where draining or down */
    uint32_t *caches; /* the nodes with room, by id */
    uint32_t cache_count;
    struct copy *pins; /* those that can be met, by content */
    size_t pin_count;

    /* By node: set for origins' nodes and, under ROUTING_NEAREST, for live caches. */
    const struct path_tree **toward;
    struct warnings warnings;

    /* Private. */
    const struct names *names;
    uint32_t *content_of_name;
    struct names *unrequested; /* pinned names that the demand lacks */
    bool **excluded;           /* by exclusion, then by node */
    struct pool pool;
};

struct problem_settings problem_defaults(void);

/* Of the known sizes; 1 if there are none. */
double demand_median_size(const struct demand *demand);

/* Retains what it needs of `network` and `demand`. `workers` may be NULL. */
struct problem *problem_new(const struct network *network, const struct demand *demand,
                            const struct problem_settings *settings,
                            struct workers *workers) NEVER_NULL;
void problem_free(struct problem *problem);

/* The content with that name, or NO_ID. */
uint32_t problem_find(const struct problem *problem, const char *name, size_t length);
bool problem_is_pinned(const struct problem *problem, uint32_t content, uint32_t node);

static inline bool problem_excludes(const struct problem *problem, uint32_t content, uint32_t node)
{
    uint32_t exclusion = problem->contents[content].exclusion;
    return exclusion != 0 && problem->excluded[exclusion][node];
}

/* Whether the content could be at the node, were the caches empty. */
static inline bool problem_allows(const struct problem *problem, uint32_t content, uint32_t node)
{
    uint64_t size = problem->contents[content].size;
    return size > 0 && size <= problem->room[node] && size <= problem->budget &&
           !problem_excludes(problem, content, node);
}

static inline const struct path_tree *entry_tree(const struct problem *problem,
                                                 const struct entry *entry)
{
    return problem->toward[problem->topology->origins[entry->origin].node];
}

/* What one request costs when the origin serves it. */
static inline double entry_miss_cost(const struct problem *problem, const struct entry *entry)
{
    return entry_tree(problem, entry)->cost[entry->router] +
           problem->topology->origins[entry->origin].cost;
}

/* What it costs when the live cache `node` serves it; INFINITY if the routing rules that out.
 * The least of these over the holders, and the miss cost, is what the request pays. */
static inline double entry_cost(const struct problem *problem, const struct entry *entry,
                                uint32_t node)
{
    uint32_t router = entry->router;
    if (problem->routing.kind == ROUTING_ON_PATH) {
        const struct path_tree *tree = entry_tree(problem, entry);
        return path_passes(tree, router, node) ? tree->cost[router] - tree->cost[node] : INFINITY;
    }
    const struct path_tree *tree = problem->toward[node];
    bool usable = tree->hops[router] <= problem->routing.max_hops &&
                  tree->cost[router] <= entry_miss_cost(problem, entry) + COST_EPSILON;
    return usable ? tree->cost[router] : INFINITY;
}
