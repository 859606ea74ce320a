/* Planning with knowledge that no controller has: the demand of the whole trace. */
#pragma once

#include "clients/sim/strategy.h"
#include "solvers/planning/plan.h"

/* One round on the setup's demand, by `solver`, or by the policy's solvers if that is NULL.
 * Release the plan. */
const struct plan *foresight_plan(const struct setup *setup, const char *solver,
                                  enum routing_kind routing, struct error *err);
