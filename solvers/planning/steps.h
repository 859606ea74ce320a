/* Private to planning: from the placement in force toward a better one, a copy at a time. */
#pragma once

#include "solvers/planning/allowance.h"

struct steps {
    const struct placement *goal;
    const struct fills *fills;    /* or NULL */
    struct allowance *allowances; /* by node, spent as copies are added; or NULL */
    bool at_a_loss;               /* also take steps that only pay off with later ones */
    struct solver_watch watch;    /* once it says stop, values are no longer brought up to date */
};

/* Adds copies of the goal to `placement`, the most valuable first, and evicts only copies that the
 * goal lacks, and only to make room. Returns how many were added. */
size_t steps_take(const struct steps *steps, struct placement *placement);

/* Drops each new copy that would not repay its fill, and keeps the copies in force that fit. */
void steps_trim(struct placement *placement, const struct fills *fills, struct solver_watch watch);
