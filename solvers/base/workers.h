/*
 * A team of threads that runs numbered tasks. Which thread takes which task varies, so a result
 * that must not depend on the number of threads is kept per task and combined in task order.
 */
#pragma once

#include <stddef.h>

struct workers;

/* `worker` is below workers_count(), and picks that thread's scratch memory. */
typedef void worker_task(void *data, size_t task, unsigned worker);

/* The calling thread counts as one. 0 asks for one per processor that the process may use. */
struct workers *workers_new(unsigned threads);
void workers_free(struct workers *workers);

/* For both, NULL stands for the calling thread alone. */
unsigned workers_count(const struct workers *workers);
/* Returns when all tasks are done. One call at a time, and not from within a task. */
void workers_run(struct workers *workers, size_t task_count, worker_task *task, void *data);
