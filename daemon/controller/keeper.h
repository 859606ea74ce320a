/* Private to the controller: the one way in which what is in force changes. */
#pragma once

#include "daemon/controller/tasks.h"
#include "solvers/planning/planning.h"

/* A state, and the store's head at the same moment. */
struct view {
    const struct state *state;
    struct store_head head;
};

/* What to commit at once. It owns what it points to, but for `round`; NULL is for what stays. */
struct proposal {
    const struct network *network;
    const struct policy *policy;
    struct outcome outcome; /* published if it is `changed` */
    const struct store_round *round;
};

/* Works a proposal out from `base`, or fails with task->error. It may be asked again. */
typedef bool proposer(struct task *task, const struct view *base, struct proposal *proposal);

struct keeper;

struct keeper *keeper_new(void) NEVER_NULL;
void keeper_free(struct keeper *keeper);
/* On any thread: the newest. The caller releases its state. */
struct view keeper_view(struct keeper *keeper);

/* The rest are for the keeper's lane. */

/* A step that catches up with the store. */
bool keeper_sync(struct task *task);
/* Catches up, proposes and commits; and again if another replica came between. Sets the answer's
 * `state` and `published`. */
bool keeper_change(struct task *task, proposer *propose);
