/* Catching up with the store. All who wait share the next look at it, so a crowd is cheap. */
#include "daemon/controller/parts.h"

struct look {
    struct task task;
    struct task_queue waiting;
};

static void finish_look(struct task *task)
{
    struct look *look = (struct look *)task;
    task->controller->refreshing = false;
    for (struct task *call; (call = queue_pop(&look->waiting));) {
        task_end(call, call->answer.published ? NULL : &task->error);
    }
}

void refresh_advance(struct controller *controller)
{
    static const struct step steps[] = {{LANE_KEEPER, keeper_sync}, {0}};
    if (controller->refreshing || (!controller->stale && !controller->refreshes.first)) {
        return;
    }
    struct look *look = task_new(controller, sizeof *look, finish_look);
    look->waiting = queue_take(&controller->refreshes);
    controller->refreshing = true;
    controller->stale = false;
    task_run(&look->task, steps);
}

void controller_refresh(struct controller *controller, controller_done *done, void *data)
{
    struct task *call = call_new(controller, sizeof *call, NULL, done, data);
    if (controller_is_replica(controller) && controller_admits(controller, &call->error)) {
        queue_push(&controller->refreshes, call);
        refresh_advance(controller);
    } else {
        task_run(call, NULL);
    }
}
