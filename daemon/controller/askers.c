/*
 * "Solve now", at any replica. The asker draws a ticket from the store, the leader's next round
 * answers every ticket drawn before it began, and the asker sees that in the store. If the leader
 * dies, its successor finds the ticket still open.
 */
#include <string.h>

#include "daemon/controller/parts.h"

enum {
    /* Beyond the round under way and the asker's own: for forecasts, and a change of leader. */
    PATIENCE_S = 120
};

/* The call, which outlasts the task that draws its ticket. */
struct asker {
    struct task task;
    char epoch[EPOCH_SIZE];
    uint64_t ticket;
    double deadline;
};

struct draw {
    struct task task;
    struct asker *asker;
};

bool askers_check_topology(const struct topology *topology, struct error *err)
{
    return topology || error_set(err, ERROR_CONFLICT,
                                 "there is no topology to solve for; PUT one to /v1/topology");
}

static bool draw_ticket(struct task *task)
{
    struct asker *asker = ((struct draw *)task)->asker;
    if (!keeper_sync(task)) {
        return false;
    }
    const struct state *state = keeper_view(task->controller->keeper).state;
    struct store_head head;
    bool ok = askers_check_topology(state->topology, &task->error) &&
              store_ask_round(task->store, &head, &task->error);
    if (ok) {
        memcpy(asker->epoch, head.epoch, EPOCH_SIZE);
        asker->ticket = head.asked;
        asker->deadline = head.clock + 2 * state->policy->time_limit_s + PATIENCE_S;
    }
    state_release(state);
    return ok && keeper_sync(task);
}

static void finish_draw(struct task *task)
{
    struct asker *asker = ((struct draw *)task)->asker;
    if (task_failed(task)) {
        task_end(&asker->task, &task->error);
    } else {
        queue_push(&task->controller->rounds.askers, &asker->task);
    }
}

void controller_solve(struct controller *controller, controller_done *done, void *data)
{
    static const struct step steps[] = {{LANE_KEEPER, draw_ticket}, {0}};
    struct draw *draw = task_new(controller, sizeof *draw, finish_draw);
    draw->asker = call_new(controller, sizeof *draw->asker, NULL, done, data);
    task_run(&draw->task, steps);
}

/* False if it must go on waiting. */
static bool settle(struct asker *asker)
{
    struct task *task = &asker->task;
    struct controller *controller = task->controller;
    const struct view *view = &controller->view;
    if (strcmp(asker->epoch, view->head.epoch) != 0) {
        error_format(&task->error, ERROR_UNAVAILABLE, "the store was restored; solve again");
    } else if (view->head.answered >= asker->ticket) {
        task->error = view->head.round_failure;
        task->answer.plan = plan_retain(view->state->latest);
        task->answer.published = view->head.published_for >= asker->ticket;
        return true;
    } else if (controller_admits(controller, &task->error)) {
        struct database_health health = database_health(controller->database);
        if (!health.up) {
            task->error = health.error;
        } else if (controller_now(controller) > asker->deadline) {
            error_format(&task->error, ERROR_UNAVAILABLE,
                         "the round has not ended in time; see the log of the leading daemon");
        }
    }
    return task_failed(task);
}

void askers_advance(struct controller *controller)
{
    struct task_queue askers = queue_take(&controller->rounds.askers);
    for (struct task *task; (task = queue_pop(&askers));) {
        if (settle((struct asker *)task)) {
            task_end(task, NULL);
        } else {
            queue_push(&controller->rounds.askers, task);
        }
    }
}

void askers_fail(struct controller *controller, const struct error *failure)
{
    struct task_queue askers = queue_take(&controller->rounds.askers);
    for (struct task *task; (task = queue_pop(&askers));) {
        task_end(task, failure);
    }
}
