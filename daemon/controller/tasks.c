#include "daemon/controller/tasks.h"

#include <sys/resource.h>
#include <unistd.h>

#include "daemon/controller/parts.h"

enum {
    SOLVING_NICENESS = 5 /* so that polls and reports come first */
};

static const char *const lane_names[LANE_COUNT] = {"keeper", "intake",  "tally", "solver",
                                                   "trial",  "archive", "lead"};

struct lane {
    struct lanes *lanes;
    enum lane_id id;
    struct store *store;
    pthread_t thread;
    pthread_cond_t has_work;
    struct task_queue queue;
};

struct lanes {
    struct controller *controller;
    uv_async_t wake;
    size_t tasks; /* that have not ended */
    size_t calls; /* those of them that somebody waits for */

    pthread_mutex_t mutex; /* for the rest */
    struct lane lanes[LANE_COUNT];
    struct task_queue returned;
    bool closing;
};

void queue_push(struct task_queue *queue, struct task *task)
{
    task->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = task;
    queue->last = task;
}

struct task *queue_pop(struct task_queue *queue)
{
    struct task *task = queue->first;
    if (task) {
        queue->first = task->next;
    }
    return task;
}

struct task_queue queue_take(struct task_queue *queue)
{
    struct task_queue taken = *queue;
    *queue = (struct task_queue){0};
    return taken;
}

void *task_new(struct controller *controller, size_t size, void (*finish)(struct task *task))
{
    struct task *task = mem_alloc(1, size);
    task->controller = controller;
    task->finish = finish;
    controller->lanes->tasks++;
    return task;
}

void *call_new(struct controller *controller, size_t size, void (*finish)(struct task *task),
               controller_done *done, void *data)
{
    struct task *task = task_new(controller, size, finish);
    task->done = done;
    task->data = data;
    controller->lanes->calls++;
    uv_ref((uv_handle_t *)&controller->lanes->wake);
    return task;
}

void task_run(struct task *task, const struct step *steps)
{
    struct lanes *lanes = task->controller->lanes;
    task->step = steps;
    pthread_mutex_lock(&lanes->mutex);
    if (steps && steps->work) {
        queue_push(&lanes->lanes[steps->lane].queue, task);
        pthread_cond_signal(&lanes->lanes[steps->lane].has_work);
    } else {
        queue_push(&lanes->returned, task);
        uv_async_send(&lanes->wake);
    }
    pthread_mutex_unlock(&lanes->mutex);
}

static void answer_caller(struct task *task)
{
    struct lanes *lanes = task->controller->lanes;
    struct answer answer = task->answer;
    answer.error = task_failed(task) ? &task->error : NULL;
    answer.state = answer.state ? answer.state : controller_state(task->controller);
    task->done(task->data, &answer);
    if (--lanes->calls == 0) {
        uv_unref((uv_handle_t *)&lanes->wake);
    }
}

void task_end(struct task *task, const struct error *failure)
{
    if (failure) {
        task->error = *failure;
    }
    if (task->done) {
        answer_caller(task);
    }
    if (task->finish) {
        task->finish(task);
    }
    state_release(task->answer.state);
    plan_release(task->answer.plan);
    task->controller->lanes->tasks--;
    free(task);
}

static void end_returned_tasks(uv_async_t *wake)
{
    struct lanes *lanes = wake->data;
    pthread_mutex_lock(&lanes->mutex);
    struct task_queue returned = queue_take(&lanes->returned);
    pthread_mutex_unlock(&lanes->mutex);

    controller_adopt_view(lanes->controller);
    for (struct task *task; (task = queue_pop(&returned));) {
        task_end(task, NULL);
    }
    controller_advance(lanes->controller);
}

/* NULL once the lanes are closing. */
static struct task *await_task(struct lane *lane)
{
    pthread_mutex_lock(&lane->lanes->mutex);
    while (!lane->queue.first && !lane->lanes->closing) {
        pthread_cond_wait(&lane->has_work, &lane->lanes->mutex);
    }
    struct task *task = queue_pop(&lane->queue);
    pthread_mutex_unlock(&lane->lanes->mutex);
    return task;
}

static void *run_lane(void *data)
{
    struct lane *lane = data;
    pthread_setname_np(pthread_self(), lane_names[lane->id]);
    if (lane->id == LANE_SOLVER || lane->id == LANE_TRIAL) {
        id_t self = (id_t)gettid();
        setpriority(PRIO_PROCESS, self, getpriority(PRIO_PROCESS, self) + SOLVING_NICENESS);
    }
    for (struct task *task; (task = await_task(lane));) {
        task->store = lane->store;
        /* The lead's lane is the one that finds out when the database is back. */
        bool admitted = lane->id == LANE_LEAD || controller_admits(task->controller, &task->error);
        bool ok = admitted && task->step->work(task);
        if (ok) {
            task->error.kind = ERROR_NONE; /* of an attempt that the step got over */
        }
        task_run(task, ok ? task->step + 1 : NULL);
    }
    return NULL;
}

struct lanes *lanes_new(struct controller *controller, uv_loop_t *loop)
{
    struct lanes *lanes = NEW(struct lanes);
    lanes->controller = controller;
    pthread_mutex_init(&lanes->mutex, NULL);
    uv_async_init(loop, &lanes->wake, end_returned_tasks);
    lanes->wake.data = lanes;
    uv_unref((uv_handle_t *)&lanes->wake);
    for (enum lane_id id = 0; id < LANE_COUNT; id++) {
        struct lane *lane = &lanes->lanes[id];
        *lane = (struct lane){.lanes = lanes, .id = id, .store = store_new(controller->database)};
        pthread_cond_init(&lane->has_work, NULL);
        if (pthread_create(&lane->thread, NULL, run_lane, lane) != 0) {
            log_error("cannot start a thread; raise the limit on tasks or on memory");
            abort();
        }
    }
    return lanes;
}

struct store *lanes_store(struct lanes *lanes, enum lane_id lane)
{
    return lanes->lanes[lane].store;
}

void lanes_drain(struct lanes *lanes)
{
    while (lanes->tasks > 0) {
        uv_ref((uv_handle_t *)&lanes->wake);
        uv_run(lanes->wake.loop, UV_RUN_ONCE);
    }
}

static void free_lanes(uv_handle_t *wake)
{
    free(wake->data);
}

void lanes_free(struct lanes *lanes)
{
    pthread_mutex_lock(&lanes->mutex);
    lanes->closing = true;
    pthread_mutex_unlock(&lanes->mutex);
    for (struct lane *lane = lanes->lanes; lane < lanes->lanes + LANE_COUNT; lane++) {
        pthread_cond_signal(&lane->has_work);
        pthread_join(lane->thread, NULL);
        pthread_cond_destroy(&lane->has_work);
        store_free(lane->store);
    }
    pthread_mutex_destroy(&lanes->mutex);
    uv_close((uv_handle_t *)&lanes->wake, free_lanes);
}
