/* Private to planning: the solvers of one round, their shares of its time, and their scores. */
#pragma once

#include "solvers/planning/workspace.h"

struct entrant {
    const struct solver *solver;
    struct placement *placement;
    struct metrics metrics;
    double fill_cost;
    double seconds;
    bool cut_short;
};

struct contest {
    const struct workspace *workspace;
    const struct fills *fills; /* or NULL */
    double started;
    double end; /* of the time that the caller has */

    struct entrant entrants[POLICY_SOLVERS_MAX]; /* in the policy's order */
    size_t entrant_count;
    const struct entrant *winner;
    double lower_bound;    /* on mean_cost */
    bool bounded;          /* a run for that bound has finished */
    double priced_bound;   /* on mean_cost plus fills; 0 if none is known */
    double least_cost;     /* the lowest mean_cost that any solver reached */
    double *shadow_prices; /* or NULL */
    const struct warm_start *warm;

    /* Private. */
    double closing; /* the time to leave for what follows the solvers */
    double deadline;
    atomic_bool stopped;
    const char *running;
};

/* Both take a contest that is zeroed but for its first four fields. */
void contest_run(struct contest *contest);
/* Finds only the bound and the shadow prices. */
void contest_bound(struct contest *contest);
void contest_free(struct contest *contest);

/* For the work that follows the solvers: says stop when the time is nearly up. */
struct solver_watch contest_overtime(struct contest *contest);

/* Whether the solver takes fills into account, and proves a bound. */
bool solver_is_prover(const struct solver *solver);
