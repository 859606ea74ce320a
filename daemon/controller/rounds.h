/* Private to the controller: when rounds run, and who waits for them. */
#pragma once

#include "daemon/controller/tally.h"

struct round;

struct rounds {
    struct round *running;         /* or NULL */
    const struct warm_start *warm; /* from the last */
    double idle_since;             /* stands in for the last round until there has been one */
    double not_before;             /* after a failure */
    bool owed;                     /* one is due now, whatever the schedule says */
    struct task_queue askers;      /* calls that have a ticket, and wait for its round */
    size_t dry_runs;               /* under way */
};

/* Starts or cancels a round. */
void rounds_advance(struct controller *controller);
/* When the next scheduled one is due; NAN if none is. */
double rounds_next(const struct controller *controller);
/* On a solving lane: plan_round() on all the threads allowed. It gives up when the daemon stops,
 * and when `cancelled` (or NULL) is set. */
bool rounds_solve(struct task *task, struct situation *situation, atomic_bool *cancelled,
                  struct outcome *outcome);

/* Answers the askers whose round has ended, and fails those who need wait no longer. */
void askers_advance(struct controller *controller);
void askers_fail(struct controller *controller, const struct error *failure);
bool askers_check_topology(const struct topology *topology, struct error *err);
