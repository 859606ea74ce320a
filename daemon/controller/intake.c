/*
 * Group commit. One group is in the store's hands at a time, and all that arrives meanwhile makes
 * the next. A lone report waits for nothing, and a crowd shares one sync of the disk.
 */
#include "daemon/controller/intake.h"

#include <inttypes.h>
#include <string.h>

#include "api/cli/clock.h"
#include "daemon/controller/parts.h"
#include "solvers/base/utf8.h"

enum {
    GROUP_CALLS_MAX = 1000,
    GROUP_BYTES_MAX = 16 << 20,
    /* Past this much uncounted log, reports wait: the disk and the next restart stay bounded. */
    LAG_BYTES_MAX = 64 << 20,
    /* What is in memory beside the texts, roughly. */
    CALL_OVERHEAD_BYTES = 4096,
    NAME_OVERHEAD_BYTES = 40,
};

/* A report, or else a status. */
struct delivery {
    struct task task;
    uint64_t bytes;
    bool is_report;
    struct report *report; /* until it is durable */
    size_t entries;
    char *scope;
    char *key;
    uint64_t digest;
    enum key_verdict verdict;
    struct store_status status;
};

struct group {
    struct task task;
    VECTOR(struct delivery *) deliveries;
    struct store_head head;
    double seconds;
};

void intake_note_routers(struct controller *controller, const struct report *report)
{
    for (uint32_t router = 0; router < names_count(report->routers); router++) {
        roster_note_report(controller->roster, names_text(report->routers, router),
                           report->received);
    }
}

/* Notes the verdicts, and hands the new reports to the tally. */
static void settle(struct group *group, const struct store_group *stored)
{
    struct controller *controller = group->task.controller;
    struct batch *batch = NEW(struct batch);
    memcpy(batch->epoch, group->head.epoch, EPOCH_SIZE);
    batch->start = stored->position;
    batch->end = group->head.log_end;
    const struct store_report *report = stored->reports;
    for (size_t i = 0; i < group->deliveries.count; i++) {
        struct delivery *delivery = group->deliveries.items[i];
        if (!delivery->is_report) {
            continue;
        }
        delivery->verdict = report++->verdict;
        if (delivery->verdict == KEY_NEW) {
            intake_note_routers(controller, delivery->report);
            VECTOR_PUSH(&batch->reports, delivery->report);
            batch->memory += delivery->bytes;
            delivery->report = NULL;
        }
    }
    handover_put(controller->handover, batch);
}

static bool commit_group(struct task *task)
{
    struct group *group = (struct group *)task;
    size_t count = group->deliveries.count;
    struct store_status *statuses = NEW_ARRAY(struct store_status, count);
    struct store_group stored = {.reports = NEW_ARRAY(struct store_report, count),
                                 .statuses = statuses};
    for (size_t i = 0; i < count; i++) {
        const struct delivery *delivery = group->deliveries.items[i];
        if (delivery->is_report) {
            struct store_report *report = &stored.reports[stored.report_count++];
            *report = (struct store_report){
                .scope = delivery->scope, .key = delivery->key, .digest = delivery->digest};
            report_encode(delivery->report, &report->bytes);
        } else {
            statuses[stored.status_count++] = delivery->status;
        }
    }
    double began = clock_monotonic();
    bool ok = store_append(task->store, &stored, &group->head, &task->error);
    group->seconds = clock_monotonic() - began;

    if (ok) {
        settle(group, &stored);
    }
    for (size_t i = 0; i < stored.report_count; i++) {
        buffer_free(&stored.reports[i].bytes);
    }
    free(stored.reports);
    free(statuses);
    return ok;
}

static void acknowledge(struct delivery *delivery)
{
    struct task *task = &delivery->task;
    struct controller_stats *stats = &task->controller->stats;
    if (!delivery->is_report) {
        task->answer.published = true;
        queue_push(&task->controller->refreshes, task);
        return;
    }
    if (delivery->verdict == KEY_MISUSED) {
        error_format(&task->error, ERROR_INVALID,
                     "the Idempotency-Key \"%s\" was used for another body; give each report a key "
                     "of its own",
                     delivery->key);
    } else if (delivery->verdict == KEY_REPEATED) {
        task->answer.repeated = true;
        stats->reports_repeated++;
    } else {
        stats->reports++;
        stats->report_entries += delivery->entries;
    }
    task_end(task, NULL);
}

static void finish_group(struct task *task)
{
    struct group *group = (struct group *)task;
    struct controller *controller = task->controller;
    controller->intake.committing = false;
    intake_advance(controller); /* the disk need not wait for these replies */
    if (!task_failed(task)) {
        controller->stats.commits++;
        controller->stats.commit_seconds += group->seconds;
        lead_note_head(controller, &group->head);
    }
    for (size_t i = 0; i < group->deliveries.count; i++) {
        if (task_failed(task)) {
            task_end(&group->deliveries.items[i]->task, &task->error);
        } else {
            acknowledge(group->deliveries.items[i]);
        }
    }
    free(group->deliveries.items);
}

static bool must_wait_for_tally(struct controller *controller)
{
    return chores_lag(controller) > LAG_BYTES_MAX && !tally_progress(controller->tally).stuck &&
           !controller->stopping && !controller->away;
}

void intake_advance(struct controller *controller)
{
    static const struct step steps[] = {{LANE_INTAKE, commit_group}, {0}};
    struct intake *intake = &controller->intake;
    if (intake->committing || !intake->waiting.first || must_wait_for_tally(controller)) {
        return;
    }
    struct group *group = task_new(controller, sizeof *group, finish_group);
    uint64_t bytes = 0;
    while (intake->waiting.first && bytes < GROUP_BYTES_MAX &&
           group->deliveries.count < GROUP_CALLS_MAX) {
        struct delivery *delivery = (struct delivery *)queue_pop(&intake->waiting);
        bytes += delivery->bytes;
        VECTOR_PUSH(&group->deliveries, delivery);
    }
    intake->committing = true;
    task_run(&group->task, steps);
}

static void finish_delivery(struct task *task)
{
    struct delivery *delivery = (struct delivery *)task;
    struct controller_stats *stats = &task->controller->stats;
    stats->pending_bytes -= delivery->bytes;
    stats->pending_reports -= delivery->is_report;
    stats->reports_refused += delivery->is_report && task->error.kind == ERROR_UNAVAILABLE;
    report_free(delivery->report);
    free(delivery->scope);
    free(delivery->key);
    free(delivery->status.router);
    free(delivery->status.error);
}

/* One that is larger than the limit by itself is taken when nothing else waits. */
static bool has_room(const struct controller *controller, uint64_t bytes, struct error *err)
{
    uint64_t pending = controller->stats.pending_bytes;
    return pending == 0 || pending + bytes <= controller->settings.pending_bytes ||
           error_set(err, ERROR_UNAVAILABLE,
                     "pending reports are at their limit of %" PRIu64
                     " MiB (--max-pending-mb); send this one again shortly",
                     controller->settings.pending_bytes >> 20);
}

static void deliver(struct delivery *delivery)
{
    struct task *task = &delivery->task;
    struct controller *controller = task->controller;
    bool admitted = controller_admits(controller, &task->error) &&
                    has_room(controller, delivery->bytes, &task->error);
    controller->stats.pending_bytes += delivery->bytes;
    controller->stats.pending_reports += delivery->is_report;
    if (admitted) {
        queue_push(&controller->intake.waiting, task);
        intake_advance(controller);
    } else {
        task_run(task, NULL);
    }
}

static uint64_t memory_of(const struct report *report)
{
    uint64_t bytes = CALL_OVERHEAD_BYTES + report->entries.count * sizeof(struct report_entry);
    for (uint32_t name = names_count(report->names); name-- > 0;) {
        bytes += names_length(report->names, name) + NAME_OVERHEAD_BYTES;
    }
    return bytes;
}

void controller_report(struct controller *controller, struct report *report,
                       const struct idempotency *idempotency, controller_done *done, void *data)
{
    struct delivery *delivery = call_new(controller, sizeof *delivery, finish_delivery, done, data);
    report->received = controller_now(controller);
    delivery->is_report = true;
    delivery->report = report;
    delivery->entries = report->entries.count;
    delivery->bytes = memory_of(report);
    if (idempotency) {
        delivery->scope = mem_string(idempotency->router ? idempotency->router : "");
        delivery->key = mem_string(idempotency->key);
        delivery->digest = idempotency->digest;
    }
    deliver(delivery);
}

static char *printable_error(const char *error)
{
    size_t length = error ? strnlen(error, ROUTER_ERROR_LENGTH_MAX) : 0;
    char *copy = mem_text(error, length);
    utf8_make_printable(copy, length);
    return copy;
}

void controller_put_status(struct controller *controller, const char *id,
                           const struct acknowledgement *acknowledgement, controller_done *done,
                           void *data)
{
    struct delivery *delivery = call_new(controller, sizeof *delivery, finish_delivery, done, data);
    char *error = printable_error(acknowledgement->error);
    double now = controller_now(controller);
    delivery->bytes = CALL_OVERHEAD_BYTES;
    delivery->status = (struct store_status){
        .router = mem_string(id),
        .table = acknowledgement->table,
        .routes = acknowledgement->routes,
        .filled = acknowledgement->filled,
        .time = now,
        .failing = *error != '\0',
        .error = error,
        .error_time = now,
    };
    deliver(delivery);
}
