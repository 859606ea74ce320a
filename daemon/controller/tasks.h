/*
 * Private to the controller: how work leaves the loop and comes back.
 *
 * A lane is a thread with a queue and its own connection to the store. Whatever a lane owns needs
 * no lock, and one kind of slow work never delays another. A task is a list of steps, each on the
 * lane that owns what it needs. After its last step, or the first that fails, it ends on the loop.
 */
#pragma once

#include "daemon/controller/controller.h"
#include "daemon/store/store.h"

enum lane_id {
    LANE_KEEPER,  /* changes what is in force */
    LANE_INTAKE,  /* commits reports and statuses */
    LANE_TALLY,   /* owns the ledger */
    LANE_SOLVER,  /* runs rounds */
    LANE_TRIAL,   /* runs dry runs */
    LANE_ARCHIVE, /* reads history, writes checkpoints */
    LANE_LEAD,    /* holds the leader's lock, and listens for news */
    LANE_COUNT,
};

struct task;

/* A list of steps ends with a zeroed one. A step that fails has set task->error. */
struct step {
    enum lane_id lane;
    bool (*work)(struct task *task);
};

/* The first member of whatever else its steps need. */
struct task {
    struct controller *controller;
    struct error error;
    struct store *store; /* the connection of the lane that it is on */
    /* On the loop, after the caller's `done`: releases what the steps have left. May be NULL. */
    void (*finish)(struct task *task);

    /* For a call from outside. The task releases the answer's `state` and `plan`. */
    controller_done *done;
    void *data;
    struct answer answer;

    const struct step *step;
    struct task *next; /* in the one queue that it is in */
};

struct task_queue {
    struct task *first;
    struct task *last;
};

void queue_push(struct task_queue *queue, struct task *task);
/* NULL if it is empty. */
struct task *queue_pop(struct task_queue *queue);
/* Everything in it, which leaves it empty. */
struct task_queue queue_take(struct task_queue *queue);

/* On the loop. A zeroed block of `size` that starts with a task, and is freed when that ends. */
void *task_new(struct controller *controller, size_t size, void (*finish)(struct task *task));
void *call_new(struct controller *controller, size_t size, void (*finish)(struct task *task),
               controller_done *done, void *data);
/* With NULL for `steps`, the task just ends on the loop's next turn. */
void task_run(struct task *task, const struct step *steps);
/* On the loop: ends a task that is on no lane, now. `failure` may be NULL. */
void task_end(struct task *task, const struct error *failure);

static inline bool task_failed(const struct task *task)
{
    return task->error.kind != ERROR_NONE;
}

struct lanes;

struct lanes *lanes_new(struct controller *controller, uv_loop_t *loop) NEVER_NULL;
/* For use before the lane has had a task. */
struct store *lanes_store(struct lanes *lanes, enum lane_id lane);
/* Runs the loop until every task has ended. */
void lanes_drain(struct lanes *lanes);
/* The loop must run once more, to close a handle. */
void lanes_free(struct lanes *lanes);
