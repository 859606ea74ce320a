/* Which nodes hold which contents of one problem, which must outlive it. */
#pragma once

#include "solvers/model/problem.h"

struct holders {
    uint32_t *nodes; /* in no particular order */
    uint32_t count;
    uint32_t room;
};

/* Read the fields freely; change them only through the functions. */
struct placement {
    const struct problem *problem;
    struct holders *holders; /* by content */
    uint64_t *used;          /* by node */
    uint64_t total_used;
    size_t copy_count;
};

/* Holds the pins. A solver that starts here and uses only placement_add() and
 * placement_remove() cannot break a limit or a rule. */
struct placement *placement_new(const struct problem *problem) NEVER_NULL;
/* Holds nothing, not even the pins. */
struct placement *placement_new_empty(const struct problem *problem) NEVER_NULL;
struct placement *placement_copy(const struct placement *placement) NEVER_NULL;
void placement_free(struct placement *placement);

bool placement_holds(const struct placement *placement, uint32_t content, uint32_t node);
/* What the node can still take, within its room and the budget. */
uint64_t placement_space(const struct placement *placement, uint32_t node);
/* Allowed, not there yet, and it fits. */
bool placement_can_add(const struct placement *placement, uint32_t content, uint32_t node);
/* False, with nothing changed, unless placement_can_add(). */
bool placement_add(struct placement *placement, uint32_t content, uint32_t node);
/* False, with nothing changed, if the copy is absent or pinned. */
bool placement_remove(struct placement *placement, uint32_t content, uint32_t node);
/* Adds a copy unless it is there, whatever the limits: for scoring a placement from elsewhere. */
void placement_force(struct placement *placement, uint32_t content, uint32_t node);
/* The same for a copy that is known to be absent, without the search for it. */
void placement_append(struct placement *placement, uint32_t content, uint32_t node);

/* Whether it keeps every limit and rule; if not, `err` names the first that it breaks. */
bool placement_check(const struct placement *placement, struct error *err);
