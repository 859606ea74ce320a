/*
 * Private to the controller: its parts, and who may touch which.
 *
 * The store is the truth, and a daemon is a cache of it with a schedule. Every change goes to the
 * store first and is shown afterwards, and reports are counted in the order of its log. So
 * a lone daemon, a restarted one and a replica all run the same code.
 */
#pragma once

#include <pthread.h>

#include "api/cli/log.h"
#include "daemon/controller/handover.h"
#include "daemon/controller/intake.h"
#include "daemon/controller/keeper.h"
#include "daemon/controller/lead.h"
#include "daemon/controller/roster.h"
#include "daemon/controller/rounds.h"
#include "daemon/controller/shelf.h"
#include "daemon/controller/tally.h"

/* Work that recurs, one run at a time. */
struct chore {
    bool busy;
    double not_before;
};

struct controller {
    /* For any thread. */
    struct controller_settings settings; /* its numbers only */
    struct database *database;
    struct lanes *lanes;
    struct keeper *keeper;
    struct tally *tally;
    struct handover *handover;
    struct roster *roster;
    struct shelf *shelf;
    atomic_bool stopping;
    atomic_bool away; /* the database does not answer, so nothing should wait for it */
    _Atomic uint64_t repairs;

    /* The loop's. */
    struct view view;
    uint64_t log_end; /* the furthest that is known to be durable */
    uv_timer_t tick;
    double stopped_at;
    void (*observer)(void *data);
    void *observer_data;
    struct task_queue refreshes; /* calls that wait for the next look at the store */
    bool refreshing;
    bool stale;   /* the store is known to be ahead of the view */
    bool recount; /* the tally has yet to see the view */
    struct intake intake;
    struct rounds rounds;
    struct lead lead;
    struct chore counting, checkpointing, expiring, draining, probing;
    double last_checkpoint;
    struct controller_stats stats; /* the counters */
};

static inline double controller_now(const struct controller *controller)
{
    return database_now(controller->database);
}

/* On any thread: false while the daemon is stopping, or the database is away. */
bool controller_admits(struct controller *controller, struct error *err);
/* Takes over what the keeper has made durable, and tells the observer. */
void controller_adopt_view(struct controller *controller);
/* Starts whatever has become due. Cheap: it runs after every task. */
void controller_advance(struct controller *controller);

/* Starts a look at the store, if one is wanted. A call whose answer is `published` has already
 * succeeded, and waits in `refreshes` only so that its effect can be seen. */
void refresh_advance(struct controller *controller);
/* Counting, checkpoints, old keys, drains, and trying a store that has failed. */
void chores_advance(struct controller *controller);
/* The bytes of the log that are durable, but not yet counted. */
uint64_t chores_lag(const struct controller *controller);
/* A step that moves drains along. */
bool changes_advance_drains(struct task *task);
/* A copy in which nodes whose state is not given have that of `before`, which may be NULL. */
const struct topology *changes_carry_states(const struct topology *topology,
                                            const struct topology *before);
/* Commits it unless the store has a topology. Before the keeper's lane has had a task. */
bool changes_seed(struct controller *controller, const struct topology *seed, struct error *err);
