/* Private to planning: what max_fill lets each router fetch now. */
#pragma once

#include "solvers/planning/workspace.h"

struct allowance {
    double per_interval; /* INFINITY without max_fill */
    double spent;        /* see struct table */
};

/* By node, as the `precedent` left them and time has restored them. */
struct allowance *allowances_new(const struct workspace *workspace,
                                 const struct precedent *precedent) NEVER_NULL;

bool allowance_covers(const struct allowance *allowance, uint64_t size);
void allowance_spend(struct allowance *allowance, uint64_t size);

/* Spends what `next` has and `before` lacks. Returns whether all of it was covered. */
bool allowances_charge(struct allowance *allowances, const struct placement *before,
                       const struct placement *next);
