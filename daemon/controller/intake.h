/* Private to the controller: reports and statuses on their way into the store. */
#pragma once

#include "daemon/controller/tasks.h"

struct intake {
    struct task_queue waiting;
    bool committing;
};

/* Commits what is waiting, unless a group is under way. */
void intake_advance(struct controller *controller);
/* On any thread: tells the roster of a report that is durable. */
void intake_note_routers(struct controller *controller, const struct report *report);
