/*
 * What the operator asks of planning. Make or copy one, change it, then share it: from then on it
 * is immutable. api/plans/policy_json.h reads and writes it.
 */
#pragma once

#include "solvers/solver.h"

#define NO_MAX_FILL INFINITY
#define DYNAMIC_SHARE_AUTO (-1.0)

enum {
    POLICY_SOLVERS_MAX = 32,
    POLICY_RULES_MAX = 10000,
};

enum demand_kind {
    DEMAND_FORECAST,
    DEMAND_OBSERVED, /* the plain sums of the window, with no regard for the plan in force */
};

/* Indexed by enum demand_kind, and ended by NULL. */
extern const char *const demand_kind_names[];

/* solvers/policy/fields.h has each field's range, default and meaning. */
struct policy {
    const struct solver *solvers[POLICY_SOLVERS_MAX];
    size_t solver_count;
    VECTOR(struct solver_setting) options;
    uint64_t seed;
    double target_gap;
    enum routing_kind routing;
    uint64_t max_hops; /* UINT64_MAX for none */
    uint64_t budget;   /* NO_BUDGET for none */
    enum objective objective;
    double interval_s;
    double time_limit_s;
    bool paused;
    uint64_t max_routes;
    enum demand_kind demand;
    double window_s;
    double max_fill;      /* NO_MAX_FILL for none */
    double dynamic_share; /* or DYNAMIC_SHARE_AUTO */
    double drain_timeout_s;
    VECTOR(struct rule) rules;

    /* Private. */
    uint32_t given; /* a bit for each field that the operator set */
    struct refcount refs;
    struct pool pool;
};

/* The defaults. */
struct policy *policy_new(void) NEVER_NULL;
struct policy *policy_copy(const struct policy *policy) NEVER_NULL;
const struct policy *policy_retain(const struct policy *policy);
/* Accepts NULL. */
void policy_release(const struct policy *policy);

/* Appends to the solvers; refuses an unknown name and a repeat. */
bool policy_add_solver(struct policy *policy, const char *name, struct error *err);
/* Replaces any earlier value of that option. */
void policy_set_option(struct policy *policy, struct solver_setting setting);
void policy_reset_option(struct policy *policy, const struct solver_option *option);
/* Checks the rule, and copies every text. */
bool policy_add_rule(struct policy *policy, const struct rule *rule, struct error *err);

struct routing policy_routing(const struct policy *policy);
/* Points into the policy. Nothing is reserved. */
struct problem_settings policy_problem_settings(const struct policy *policy);
