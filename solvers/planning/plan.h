/*
 * A plan: what every router should hold, and how that was arrived at. Immutable, thread-safe and
 * self-contained, so that its documents never depend on today's topology, policy or demand.
 * Nodes are those of the plan's own topology, and names are ids in its own table.
 */
#pragma once

#include "solvers/model/evaluator.h"

enum plan_cause {
    PLAN_SOLVED,
    PLAN_REPAIRED,
    PLAN_RESTORED,
};

/* Why a draining router still holds a copy. */
enum drain_reason {
    DRAIN_AWAITS_ROUND,     /* no round has looked for a replacement yet */
    DRAIN_AWAITS_ALLOWANCE, /* max_fill holds its replacement back */
    DRAIN_AWAITS_FILL,      /* its replacement is not yet reported filled */
};

/* Indexed by the enums above, and ended by NULL. */
extern const char *const plan_cause_names[];
extern const char *const drain_reason_names[];

struct item {
    uint32_t name;
    uint64_t size; /* in the topology's unit */
};

struct item_list {
    struct item *items;
    size_t count;
    size_t room;
};

/* How to get back to an earlier version of a table from the one that followed it. */
struct table_undo {
    uint64_t version;
    struct item_list before; /* each name that changed, with its size then; 0 if it was absent */
};

struct drain_wait {
    enum drain_reason reason;
    uint32_t replacement; /* under DRAIN_AWAITS_FILL: this node... */
    uint64_t version;     /* ...must report this table, or a later one, as filled */
};

struct table {
    uint64_t version; /* of the plan in which its contents last changed */
    uint64_t capacity;
    uint64_t used;
    uint64_t reserved;                 /* what dynamic_share kept free */
    struct item_list cache;            /* most valuable first, as of `version` */
    VECTOR(struct table_undo) history; /* the last few versions, newest first */

    double hits;         /* the requests that it serves */
    double shadow_price; /* the fall in mean_cost per extra unit of cache; NAN if unknown */
    double least_saving; /* by any copy that is not pinned, per unit of size; NAN if unknown */
    double fill_spent;   /* of the max_fill allowance, at the plan's `as_of`; below 0 if saved up */

    /* For a draining node. */
    double drain_started;
    struct drain_wait *waits; /* one for each of `cache`; NULL for other nodes */
};

struct candidate {
    char *solver;
    struct metrics metrics;
    double lower_bound; /* of its round */
    double fill_cost;   /* as it was weighed: the least mean_cost + fill_cost wins */
    double seconds;
    bool cut_short;   /* by the time limit or an interruption */
    uint32_t *copies; /* by name */
};

struct plan_changes {
    uint64_t added;
    uint64_t removed;
};

struct plan {
    uint64_t version;
    double created; /* in seconds since 1970, as the caller gave them */
    double as_of;   /* of the tables' `fill_spent` */
    enum plan_cause cause;
    char *solver; /* whose placement this is, or descends from */

    const struct network *network;
    const struct topology *topology;
    struct routing routing;
    enum objective objective;
    uint64_t budget;
    uint64_t max_routes;
    double drain_timeout_s;

    struct metrics metrics;
    bool metrics_stale;    /* a repair had no demand, or no time, so they are its source's */
    double lower_bound;    /* on mean_cost, with no regard for fills */
    double fill_cost;      /* of the copies added, weighed as a candidate's */
    double stability_cost; /* by how much the best placement that ignores fills is cheaper */
    double seconds;        /* that the round took */
    VECTOR(struct candidate) candidates; /* of the round that it descends from */
    struct plan_changes changes;         /* copies, against the plan that was in force */
    struct warnings warnings;

    const struct names *names; /* most requested first; some have no copy */
    uint32_t name_count;
    struct table *tables; /* by node */

    /* Derived from the above. */
    uint32_t *holders; /* name n's run from first_holder[n] to [n + 1], by node */
    size_t *first_holder;
    uint32_t *prefixes;  /* by name with a copy, from network_prefix() */
    uint32_t routed_end; /* routes cover the names below it */

    struct refcount refs; /* private */
};

/* Both accept NULL. */
const struct plan *plan_retain(const struct plan *plan);
void plan_release(const struct plan *plan);

/* NULL if no such solver ran. */
const struct candidate *plan_candidate(const struct plan *plan, const char *solver);
double plan_gap(const struct plan *plan);
/* The part of the gap that is the price of stability. */
double plan_stability_gap(const struct plan *plan);

/* Where the node is among the name's holders, as an index into `holders`; SIZE_MAX if it is not. */
size_t plan_find_copy(const struct plan *plan, uint32_t name, uint32_t node);

/* The same name, or node, in another plan; NO_ID if that has none. */
uint32_t plan_name_in(const struct plan *other, const struct plan *plan, uint32_t name);
uint32_t plan_node_in(const struct plan *other, const struct topology *topology, uint32_t node);

static inline uint32_t plan_copies(const struct plan *plan, uint32_t name)
{
    return (uint32_t)(plan->first_holder[name + 1] - plan->first_holder[name]);
}

static inline const uint32_t *plan_holders(const struct plan *plan, uint32_t name)
{
    return &plan->holders[plan->first_holder[name]];
}

/* The capacity not placed, which the router may use as a reactive cache. */
static inline uint64_t table_dynamic(const struct table *table)
{
    return table->capacity > table->used ? table->capacity - table->used : 0;
}
