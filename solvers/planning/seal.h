/* Private to planning: from a placement to the immutable plan that follows the one in force. */
#pragma once

#include "solvers/planning/allowance.h"
#include "solvers/planning/contest.h"

struct draft {
    enum plan_cause cause;
    struct placement *placement;  /* on the active nodes; sealing adds the copies on the others */
    const struct placement *goal; /* as in remnants_new() */
    const struct allowance *allowances;
    /* With no entrants, the candidates are those of the workspace's source. */
    const struct contest *contest;
};

/* Sets all of the plan but what a round knows of fills and stability. The caller may still write
 * to it. */
struct plan *seal(const struct workspace *workspace, const struct draft *draft, bool *changed);
