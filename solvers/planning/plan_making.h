/* Private to planning: a plan before it is shared. */
#pragma once

#include "solvers/planning/plan.h"

/* With an empty table for each node, and no names. Takes over a reference to `network`. */
struct plan *plan_new(const struct network *network) NEVER_NULL;

/* Sets what is derived, once the names and tables are final. False if a table has a name twice. */
bool plan_index(struct plan *plan);
