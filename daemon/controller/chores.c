/* What the controller does unasked, rounds aside. */
#include <inttypes.h>

#include "daemon/controller/parts.h"

#define COUNT_PERIOD_S 0.05
#define DRAIN_PERIOD_S 0.2

enum {
    RETRY_S = 1,
    COUNT_TURN_S = 1, /* before queries get theirs */
    COUNT_URGENT_BYTES = 1 << 20,
    EXPIRY_PERIOD_S = 60,
    CHECKPOINT_RETRY_S = 10,
    CHECKPOINT_PERIOD_S = 600,
    CHECKPOINT_LOG_BYTES = 32 << 20,
};

struct chore_task {
    struct task task;
    struct chore *chore;
    double pause_s;
    double retry_s;

    /* For a checkpoint. */
    struct store_head leader;
    struct buffer bytes;
    uint64_t position;
};

static void finish_chore(struct task *task)
{
    struct chore_task *run = (struct chore_task *)task;
    run->chore->busy = false;
    run->chore->not_before =
        controller_now(task->controller) + (task_failed(task) ? run->retry_s : run->pause_s);
    buffer_free(&run->bytes);
}

static bool is_free(const struct chore *chore, double now)
{
    return !chore->busy && now >= chore->not_before;
}

static struct chore_task *chore_new(struct controller *controller, struct chore *chore,
                                    double pause_s)
{
    struct chore_task *run = task_new(controller, sizeof *run, finish_chore);
    run->chore = chore;
    run->pause_s = pause_s;
    run->retry_s = RETRY_S;
    chore->busy = true;
    return run;
}

uint64_t chores_lag(const struct controller *controller)
{
    uint64_t counted = tally_progress(controller->tally).position;
    return controller->log_end > counted ? controller->log_end - counted : 0;
}

static bool count(struct task *task)
{
    return tally_follow_for(task, COUNT_TURN_S);
}

static void advance_counting(struct controller *controller, double now)
{
    static const struct step steps[] = {{LANE_TALLY, count}, {0}};
    uint64_t lag = chores_lag(controller);
    if (is_free(&controller->counting, now) && (controller->recount || lag > 0)) {
        controller->recount = false;
        double pause_s = lag > COUNT_URGENT_BYTES ? 0 : COUNT_PERIOD_S;
        task_run(&chore_new(controller, &controller->counting, pause_s)->task, steps);
    }
}

static bool save_checkpoint(struct task *task)
{
    struct chore_task *run = (struct chore_task *)task;
    return tally_follow(task) &&
           (tally_save(task->controller->tally, run->leader.epoch, &run->bytes, &run->position) ||
            error_set(&task->error, ERROR_CONFLICT, "the epoch has changed"));
}

static bool write_checkpoint(struct task *task)
{
    struct chore_task *run = (struct chore_task *)task;
    if (!store_write_checkpoint(task->store, &run->leader, run->position, &run->bytes,
                                &task->error)) {
        log_warning("no checkpoint was written: %s", task->error.message);
        return false;
    }
    log_debug("wrote a checkpoint of %zu bytes at %" PRIu64, run->bytes.length, run->position);
    return true;
}

/* Waiting until the log outgrows the last checkpoint keeps writing in step with the input. */
static bool checkpoint_is_due(const struct controller *controller, double now)
{
    struct tally_progress progress = tally_progress(controller->tally);
    uint64_t covered = controller->view.head.checkpoint_position;
    uint64_t log = progress.position > covered ? progress.position - covered : 0;
    return (log > CHECKPOINT_LOG_BYTES && log > progress.checkpoint_bytes) ||
           (log > 0 && now > controller->last_checkpoint + CHECKPOINT_PERIOD_S);
}

static void advance_checkpoints(struct controller *controller, double now)
{
    static const struct step steps[] = {{LANE_TALLY, save_checkpoint},
                                        {LANE_ARCHIVE, write_checkpoint},
                                        {LANE_KEEPER, keeper_sync},
                                        {0}};
    if (is_free(&controller->checkpointing, now) && checkpoint_is_due(controller, now)) {
        struct chore_task *run = chore_new(controller, &controller->checkpointing, 0);
        run->retry_s = CHECKPOINT_RETRY_S;
        run->leader = controller->view.head;
        controller->last_checkpoint = now;
        task_run(&run->task, steps);
    }
}

static bool expire_keys(struct task *task)
{
    bool more = false;
    bool ok = store_expire_keys(task->store, controller_now(task->controller) - KEY_LIFETIME_S,
                                &more, &task->error);
    ((struct chore_task *)task)->pause_s = more ? 0 : EXPIRY_PERIOD_S;
    return ok;
}

static void advance_expiry(struct controller *controller, double now)
{
    static const struct step steps[] = {{LANE_ARCHIVE, expire_keys}, {0}};
    if (is_free(&controller->expiring, now)) {
        task_run(&chore_new(controller, &controller->expiring, EXPIRY_PERIOD_S)->task, steps);
    }
}

static bool has_draining_node(const struct topology *topology)
{
    for (uint32_t node = 0; node < topology->node_count; node++) {
        if (topology->nodes[node].state == NODE_DRAINING) {
            return true;
        }
    }
    return false;
}

static void advance_drains(struct controller *controller, double now)
{
    static const struct step steps[] = {{LANE_KEEPER, changes_advance_drains}, {0}};
    const struct plan *plan = controller->view.state->plan;
    if (!plan || !is_free(&controller->draining, now)) {
        return;
    }
    controller->draining.not_before = now + DRAIN_PERIOD_S;
    if (has_draining_node(plan->topology)) {
        uint64_t *filled = roster_filled(controller->roster, plan->topology, plan->version);
        if (plan_drain_due(plan, filled, now)) {
            task_run(&chore_new(controller, &controller->draining, RETRY_S)->task, steps);
        }
        free(filled);
    }
}

static bool probe(struct task *task)
{
    return store_probe(task->store, &task->error);
}

static void advance_probing(struct controller *controller, double now)
{
    static const struct step steps[] = {{LANE_ARCHIVE, probe}, {LANE_KEEPER, keeper_sync}, {0}};
    if (is_free(&controller->probing, now) && !database_health(controller->database).up) {
        task_run(&chore_new(controller, &controller->probing, RETRY_S)->task, steps);
    }
}

void chores_advance(struct controller *controller)
{
    if (controller->stopping || controller->away) {
        return;
    }
    double now = controller_now(controller);
    advance_counting(controller, now);
    advance_probing(controller, now);
    if (lead_is_ours(controller)) {
        advance_checkpoints(controller, now);
        advance_expiry(controller, now);
        advance_drains(controller, now);
    }
}
