/*
 * The three ways to a new plan: a round of solving, a repair, and a restore. Each is a function of
 * the situation alone and changes nothing, so a dry run is a call whose outcome is thrown away.
 */
#pragma once

#include "solvers/forecast/forecast.h"
#include "solvers/planning/plan.h"
#include "solvers/policy/policy.h"

enum planning_order {
    PLANNING_GO_ON,
    PLANNING_FINISH, /* soon, with the best so far */
    PLANNING_CANCEL, /* at once, with no plan */
};

struct planning_progress {
    const char *solver;
    double seconds;   /* since the round began */
    double mean_cost; /* with fills counted, under a forecast */
    double lower_bound;
    double gap;
};

/* Any function may be NULL. The first two must be cheap, and callable from any thread. */
struct planning_watch {
    double (*clock)(void *data); /* steady seconds; without it there is no time limit */
    enum planning_order (*order)(void *data);
    void (*progress)(void *data, const struct planning_progress *progress);
    void *data;
};

/* Borrowed for the call. Only `network` and `policy` are required; zero the rest. */
struct situation {
    const struct network *network;
    const struct policy *policy;
    const struct plan *in_force;
    uint64_t version; /* for a plan that changes something; 0 for the one after in_force's */
    double now;       /* in seconds since 1970, or simulated */

    const struct forecast *forecast;        /* of the kind that the policy asks for; or else... */
    const struct demand *demand;            /* ...bare demand, with no price on fills; or neither */
    const struct topology *demand_topology; /* that either was built for, if not the network's */
    const uint64_t *filled;                 /* by node, the table version last reported filled */
    const struct warnings *warnings;        /* to show in the plan beside its own */

    const struct warm_start *warm; /* from the last round's outcome */
    bool resize;                   /* see struct problem_settings */
    bool skip_bound;               /* spend no time on lower_bound, which may then be 0 */
    struct workers *workers;
    struct planning_watch watch;
};

struct outcome {
    const struct plan *plan;
    /* Whether to publish it. If not, it has the version and tables of the plan in force, with fresh
     * metrics and candidates: show those, but go on serving the plan in force. */
    bool changed;
    const struct warm_start *warm; /* for the next round; NULL after a repair or a restore */
};

/* Accepts a zeroed one. */
void outcome_free(struct outcome *outcome);

/* Runs the policy's solvers within its time limit, whether or not it is paused. Without demand,
 * repairs the plan in force. Fails with ERROR_CONFLICT if there is neither, and with
 * ERROR_UNAVAILABLE if cancelled. */
bool plan_round(const struct situation *situation, struct outcome *outcome, struct error *err);

/* Fits the plan in force, which must exist, to the network and the policy, and moves drains along.
 * It does not solve. Give it the last round's forecast: the plan is scored if that is quick. */
struct outcome plan_repair(const struct situation *situation);

/* The placement of `source`, repaired, whatever max_fill says. Always `changed`. */
struct outcome plan_restore(const struct situation *situation, const struct plan *source);

/* For a round that was overtaken by a repair: its plan, repaired to follow the one now in force. */
struct outcome plan_rebase(const struct situation *situation, const struct plan *solved);

/* Whether a repair would now drop a copy from a draining router. Quick. `filled` is by node of
 * the plan's topology, or NULL. */
bool plan_drain_due(const struct plan *plan, const uint64_t *filled, double now);
