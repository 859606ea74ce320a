/*
 * Private to planning: a situation restated as one problem, in which the demand and the earlier
 * plans share their numbering of contents and nodes.
 */
#pragma once

#include "solvers/planning/planning.h"

/* An earlier plan, and the way between its numbering and the problem's. */
struct precedent {
    const struct plan *plan; /* NULL if there is none */
    uint32_t *content_of;    /* by its name; NO_ID for one without a copy, or left out */
    uint32_t *node_then;     /* by today's node; NO_ID for a new one */
    uint32_t *node_now;      /* by its node; NO_ID for one that is gone */
};

enum workspace_use {
    FOR_SOLVING,
    FOR_SCORING,
    FOR_FITTING, /* leaves the demand out */
    FOR_RULES, /* also leaves out the names that no rule is about, which makes it quick at any size
                */
};

struct workspace {
    const struct situation *situation;
    const struct policy *policy;
    const struct topology *topology;
    uint64_t version; /* of the plan to come */

    /* Its budget is what the copies on draining and down nodes leave. */
    struct problem *problem;
    bool scored;        /* the problem has demand */
    uint64_t *reserved; /* by node */

    struct precedent in_force;
    struct precedent source; /* whose placement is carried over: often the plan in force */
    struct placement *held;  /* the copies in force, on nodes in any state */
    struct warnings warnings;
};

/* `source` may be NULL only if there is no plan in force. */
struct workspace *workspace_new(const struct situation *situation, const struct plan *source,
                                enum workspace_use use) NEVER_NULL;
void workspace_free(struct workspace *workspace);

/* NULL if there is none, or if it has no requests. */
const struct demand *situation_demand(const struct situation *situation);
enum planning_order situation_order(const struct situation *situation);
/* Steady seconds; always 0 without a clock. */
double situation_clock(const struct situation *situation);

/* The table that today's node had then; NULL if there was none. */
static inline const struct table *precedent_table(const struct precedent *precedent, uint32_t node)
{
    bool known = precedent->plan && precedent->node_then[node] != NO_ID;
    return known ? &precedent->plan->tables[precedent->node_then[node]] : NULL;
}

/* The pins, and as much of the source's placement as the limits and rules allow, on active nodes.
 * Each table gives up its least valuable copies first. */
struct placement *workspace_carry_over(const struct workspace *workspace) NEVER_NULL;
