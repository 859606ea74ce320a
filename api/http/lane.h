/*
 * Threads that do one kind of work for a loop, in the order given. Work of another kind has another
 * lane, so that a table never queues behind a bulk upload. Call everything here on the loop.
 */
#pragma once

#include <sys/queue.h>
#include <uv.h>

#include "solvers/base/memory.h"

/* It belongs to the caller, and must stay in place until `done`. */
struct lane_job {
    void (*work)(struct lane_job *job); /* on one of the lane's threads */
    void (*done)(struct lane_job *job); /* then on the loop, never from within lane_submit() */
    bool cancelled;                     /* `work` was not called */

    STAILQ_ENTRY(lane_job) link; /* private */
};

struct lane;

struct lane *lane_new(uv_loop_t *loop, unsigned threads) NEVER_NULL;
void lane_submit(struct lane *lane, struct lane_job *job);
/* Cancels the jobs that have not begun, and all later ones. */
void lane_cancel(struct lane *lane);
/* Once every job is done. The lane is freed on the loop's next turn. */
void lane_close(struct lane *lane);
