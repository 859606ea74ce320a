/*
 * The leader is whoever holds a lock in the database. The lock alone would not do: a frozen daemon
 * does not know that it has lost it. So each new leader starts a term, and the store refuses the
 * round of any other term in the same transaction that would publish it.
 *
 * Each watch is started from the loop, so a daemon whose loop hangs loses the lead too.
 * A lone daemon has nothing to watch, and leads as soon as it can write.
 */
#include "daemon/controller/lead.h"

#include <inttypes.h>
#include <string.h>

#include "daemon/controller/parts.h"

/* Reports and a lock set free come with no notification. */
#define WATCH_PERIOD_S 0.25

struct watch {
    struct task task;
    struct lead lead; /* as it was; then as it is */
    struct store_head head;
    double wait_s;
};

static bool begin_term(struct watch *watch)
{
    struct lead *lead = &watch->lead;
    if (lead->term == watch->head.term && lead->term > 0 &&
        strcmp(lead->epoch, watch->head.epoch) == 0) {
        return true;
    }
    if (!store_begin_term(watch->task.store, &watch->head, &watch->task.error)) {
        return false;
    }
    lead->term = watch->head.term;
    memcpy(lead->epoch, watch->head.epoch, EPOCH_SIZE);
    return true;
}

static bool watch_store(struct task *task)
{
    struct watch *watch = (struct watch *)task;
    struct controller *controller = task->controller;
    if (!controller_is_replica(controller)) {
        return begin_term(watch);
    }
    bool has_lock;
    store_await_news(task->store, watch->wait_s);
    controller->away = !store_watch(task->store, &watch->head, &has_lock, &task->error);
    if (controller->away) {
        database_interrupt(controller->database);
        return false;
    }
    if (!has_lock) {
        watch->lead.term = 0;
        watch->lead.has_followed = true;
    }
    return !has_lock || begin_term(watch);
}

void lead_note_head(struct controller *controller, const struct store_head *head)
{
    const struct store_head *known = &controller->view.head;
    bool same_epoch = strcmp(head->epoch, known->epoch) == 0;
    if (same_epoch && head->log_end > controller->log_end) {
        controller->log_end = head->log_end;
    }
    controller->stale |= !same_epoch || head->serial < known->serial || head->term != known->term ||
                         head->topology_revision != known->topology_revision ||
                         head->policy_revision != known->policy_revision ||
                         head->latest_revision != known->latest_revision ||
                         head->status_revision != known->status_revision ||
                         head->asked != known->asked || head->answered != known->answered ||
                         head->round_finished != known->round_finished;
}

static void finish_watch(struct task *task)
{
    struct watch *watch = (struct watch *)task;
    struct controller *controller = task->controller;
    uint64_t old_term = controller->lead.term;
    struct lead *lead = &controller->lead;
    *lead = watch->lead;
    if (task_failed(task)) {
        lead->term = 0;
        lead->not_before = controller_now(controller) + WATCH_PERIOD_S;
    } else {
        lead_note_head(controller, &watch->head);
    }
    if (lead->term == old_term || !controller_is_replica(controller)) {
        return;
    }
    if (lead->term == 0) {
        log_warning("lost the lead of term %" PRIu64, old_term);
    } else {
        log_info("took the lead, in term %" PRIu64, lead->term);
        /* The last leader may have gone in the middle of a round. */
        controller->rounds.owed = lead->has_followed;
        lead->has_followed = false;
    }
}

static struct watch *watch_new(struct controller *controller)
{
    struct watch *watch = task_new(controller, sizeof *watch, finish_watch);
    watch->lead = controller->lead;
    controller->lead.watching = true;
    return watch;
}

void lead_start(struct controller *controller)
{
    struct watch *watch = watch_new(controller);
    watch->task.store = lanes_store(controller->lanes, LANE_LEAD);
    watch_store(&watch->task);
    task_end(&watch->task, NULL);
}

void lead_advance(struct controller *controller)
{
    static const struct step steps[] = {{LANE_LEAD, watch_store}, {0}};
    const struct lead *lead = &controller->lead;
    if (lead->watching || controller->stopping || controller_now(controller) < lead->not_before ||
        (lead->term > 0 && !controller_is_replica(controller))) {
        return;
    }
    struct watch *watch = watch_new(controller);
    watch->wait_s = WATCH_PERIOD_S;
    task_run(&watch->task, steps);
}

bool lead_is_ours(const struct controller *controller)
{
    const struct lead *lead = &controller->lead;
    const struct store_head *head = &controller->view.head;
    return lead->term > 0 && lead->term == head->term && strcmp(lead->epoch, head->epoch) == 0;
}
