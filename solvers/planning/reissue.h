/* Private to planning: the short cut for a repair that changes no table. */
#pragma once

#include "solvers/planning/planning.h"

/* The plan in force on today's network, unscored. False if a table or a drain might change. */
bool reissue(const struct situation *situation, struct outcome *outcome);
