#include "api/http/lane.h"

#include <assert.h>

STAILQ_HEAD(job_queue, lane_job);

struct lane {
    uv_async_t wake_loop;
    uv_thread_t *threads;
    unsigned thread_count;

    uv_mutex_t lock; /* guards the rest */
    uv_cond_t wake_thread;
    struct job_queue waiting;
    struct job_queue finished;
    bool cancelled;
};

static void run_jobs(void *data)
{
    struct lane *lane = data;
    uv_mutex_lock(&lane->lock);
    while (!lane->cancelled) {
        struct lane_job *job = STAILQ_FIRST(&lane->waiting);
        if (!job) {
            uv_cond_wait(&lane->wake_thread, &lane->lock);
            continue;
        }
        STAILQ_REMOVE_HEAD(&lane->waiting, link);
        uv_mutex_unlock(&lane->lock);
        job->work(job);
        uv_mutex_lock(&lane->lock);
        STAILQ_INSERT_TAIL(&lane->finished, job, link);
        uv_mutex_unlock(&lane->lock);
        uv_async_send(&lane->wake_loop);
        uv_mutex_lock(&lane->lock);
    }
    uv_mutex_unlock(&lane->lock);
}

static void finish_jobs(uv_async_t *wake_loop)
{
    struct lane *lane = wake_loop->data;
    uv_mutex_lock(&lane->lock);
    struct lane_job *job = STAILQ_FIRST(&lane->finished);
    STAILQ_INIT(&lane->finished);
    uv_mutex_unlock(&lane->lock);
    while (job) {
        struct lane_job *next = STAILQ_NEXT(job, link);
        job->done(job);
        job = next;
    }
}

struct lane *lane_new(uv_loop_t *loop, unsigned threads)
{
    struct lane *lane = NEW(struct lane);
    lane->wake_loop.data = lane;
    lane->threads = NEW_ARRAY(uv_thread_t, threads);
    lane->thread_count = threads;
    STAILQ_INIT(&lane->waiting);
    STAILQ_INIT(&lane->finished);
    bool started = uv_async_init(loop, &lane->wake_loop, finish_jobs) == 0 &&
                   uv_mutex_init(&lane->lock) == 0 && uv_cond_init(&lane->wake_thread) == 0;
    for (unsigned i = 0; started && i < threads; i++) {
        started = uv_thread_create(&lane->threads[i], run_jobs, lane) == 0;
    }
    if (!started) {
        fputs("cannot start a thread: the process is out of memory or at its limit of tasks\n",
              stderr);
        abort();
    }
    return lane;
}

void lane_submit(struct lane *lane, struct lane_job *job)
{
    job->cancelled = false;
    uv_mutex_lock(&lane->lock);
    STAILQ_INSERT_TAIL(&lane->waiting, job, link);
    bool cancelled = lane->cancelled;
    uv_mutex_unlock(&lane->lock);
    if (cancelled) {
        lane_cancel(lane);
    } else {
        uv_cond_signal(&lane->wake_thread);
    }
}

void lane_cancel(struct lane *lane)
{
    uv_mutex_lock(&lane->lock);
    lane->cancelled = true;
    for (struct lane_job *job = STAILQ_FIRST(&lane->waiting); job; job = STAILQ_NEXT(job, link)) {
        job->cancelled = true;
    }
    STAILQ_CONCAT(&lane->finished, &lane->waiting);
    uv_mutex_unlock(&lane->lock);
    uv_cond_broadcast(&lane->wake_thread);
    uv_async_send(&lane->wake_loop);
}

static void on_closed(uv_handle_t *handle)
{
    struct lane *lane = handle->data;
    uv_cond_destroy(&lane->wake_thread);
    uv_mutex_destroy(&lane->lock);
    free(lane->threads);
    free(lane);
}

void lane_close(struct lane *lane)
{
    lane_cancel(lane);
    for (unsigned i = 0; i < lane->thread_count; i++) {
        uv_thread_join(&lane->threads[i]);
    }
    assert(STAILQ_EMPTY(&lane->finished));
    uv_close((uv_handle_t *)&lane->wake_loop, on_closed);
}
