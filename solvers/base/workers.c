#include "solvers/base/workers.h"

#include <pthread.h>
#include <sched.h>

#include "solvers/base/memory.h"

enum {
    DEFAULT_THREADS_MAX = 16,
    /* Solvers issue batches microseconds apart: a short wait awake saves a wake-up. */
    SPINS_BEFORE_SLEEP = 20000,
};

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    VECTOR(pthread_t) threads;
    atomic_uint last_number;
    atomic_uint batch; /* rises with each batch, and once more to stop */
    atomic_uint busy;  /* threads inside the batch */
    bool open;         /* whether a thread may still join the batch */
    bool stopping;
    worker_task *task;
    void *data;
    size_t task_count;
    atomic_size_t next_task;
};

static void take_tasks(struct workers *workers, unsigned number)
{
    size_t task;
    while ((task = atomic_fetch_add(&workers->next_task, 1)) < workers->task_count) {
        workers->task(workers->data, task, number);
    }
}

static void *work(void *argument)
{
    struct workers *workers = argument;
    unsigned number = atomic_fetch_add(&workers->last_number, 1) + 1;
    for (unsigned seen = 0;;) {
        for (int spin = 0; spin < SPINS_BEFORE_SLEEP && workers->batch == seen; spin++) {
        }
        pthread_mutex_lock(&workers->lock);
        while (workers->batch == seen) {
            pthread_cond_wait(&workers->changed, &workers->lock);
        }
        seen = workers->batch;
        bool stopping = workers->stopping;
        if (workers->open) {
            workers->busy++;
            pthread_mutex_unlock(&workers->lock);
            take_tasks(workers, number);
            pthread_mutex_lock(&workers->lock);
            workers->busy--;
            pthread_cond_broadcast(&workers->changed);
        }
        pthread_mutex_unlock(&workers->lock);
        if (stopping) {
            return NULL;
        }
    }
}

static unsigned default_threads(void)
{
    cpu_set_t allowed;
    int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return count < DEFAULT_THREADS_MAX ? (unsigned)count : DEFAULT_THREADS_MAX;
}

struct workers *workers_new(unsigned threads)
{
    struct workers *workers = NEW(struct workers);
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->changed, NULL);
    for (unsigned left = threads ? threads : default_threads(); left > 1; left--) {
        pthread_t thread;
        if (pthread_create(&thread, NULL, work, workers) != 0) {
            break; /* fewer threads give the same result */
        }
        VECTOR_PUSH(&workers->threads, thread);
    }
    return workers;
}

void workers_free(struct workers *workers)
{
    if (!workers) {
        return;
    }
    pthread_mutex_lock(&workers->lock);
    workers->stopping = true;
    workers->batch++;
    pthread_cond_broadcast(&workers->changed);
    pthread_mutex_unlock(&workers->lock);
    for (size_t i = 0; i < workers->threads.count; i++) {
        pthread_join(workers->threads.items[i], NULL);
    }
    pthread_cond_destroy(&workers->changed);
    pthread_mutex_destroy(&workers->lock);
    free(workers->threads.items);
    free(workers);
}

unsigned workers_count(const struct workers *workers)
{
    return workers ? (unsigned)workers->threads.count + 1 : 1;
}

void workers_run(struct workers *workers, size_t task_count, worker_task *task, void *data)
{
    if (workers_count(workers) == 1 || task_count <= 1) {
        for (size_t i = 0; i < task_count; i++) {
            task(data, i, 0);
        }
        return;
    }
    pthread_mutex_lock(&workers->lock);
    workers->task = task;
    workers->data = data;
    workers->task_count = task_count;
    workers->next_task = 0;
    workers->open = true;
    workers->batch++;
    pthread_cond_broadcast(&workers->changed);
    pthread_mutex_unlock(&workers->lock);

    take_tasks(workers, 0);

    for (int spin = 0; spin < SPINS_BEFORE_SLEEP && workers->busy > 0; spin++) {
    }
    pthread_mutex_lock(&workers->lock);
    workers->open = false;
    while (workers->busy > 0) {
        pthread_cond_wait(&workers->changed, &workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
}
