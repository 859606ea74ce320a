/* The policy of an offline command, from its flags. */
#pragma once

#include "api/cli/flags.h"
#include "solvers/policy/policy.h"

/* --routing, --max-hops, --objective and --policy: how a placement is scored. */
extern const struct flag model_flags[];
/* --solver, --time-limit, --target-gap, --seed and --set: how one is found. */
extern const struct flag solver_flags[];
/* --budget. */
extern const struct flag budget_flags[];

/* The file of --policy, then each flag that stands for a field, then every --set; the command may
 * lack any of them. Release the result. */
const struct policy *load_policy(const struct args *args, struct error *err);

/* A budget as `flag` gave it. One in bytes is wrong usage unless `unit` is bytes. */
bool budget_parse(const char *flag, const char *text, enum unit unit, uint64_t *budget,
                  struct error *err);
