/* Private to planning: how any plan follows the one in force, however its tables are made. */
#pragma once

#include "solvers/planning/workspace.h"

/* With the situation's settings and warnings, and empty tables. */
struct plan *succession_start(const struct workspace *workspace, enum plan_cause cause) NEVER_NULL;

/* For a plan that is not scored. */
void succession_inherit_scores(struct plan *plan, const struct precedent *source);

/* Once the names and tables are final. Returns whether the plan is to be published; if not, it
 * takes the version of the plan in force. */
bool succession_finish(const struct workspace *workspace, struct plan *plan, bool tables_changed);
