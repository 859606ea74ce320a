/* The controller's life, and the turn of its loop. parts.h has the overview. */
#include "daemon/controller/controller.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "daemon/controller/parts.h"

enum {
    TICK_MS = 100,
    /* Serving needs only the plan, so a start does not wait long for the ledger. */
    FIRST_COUNT_S = 1,
    /* For commits under way, before a server that does not answer is given up on. */
    STOP_GRACE_S = 1,
};

bool controller_admits(struct controller *controller, struct error *err)
{
    if (controller->stopping) {
        return error_set(err, ERROR_UNAVAILABLE, "the daemon is stopping; try again shortly");
    }
    if (controller->away) {
        struct database_health health = database_health(controller->database);
        return error_set(err, ERROR_UNAVAILABLE, "%s",
                         health.up ? "the database is unavailable" : health.error.message);
    }
    return true;
}

void controller_adopt_view(struct controller *controller)
{
    struct view old = controller->view;
    controller->view = keeper_view(controller->keeper);
    const struct store_head *head = &controller->view.head;
    if (head->log_end > controller->log_end || strcmp(head->epoch, old.head.epoch) != 0) {
        controller->log_end = head->log_end;
    }
    if (controller->view.state != old.state) {
        controller->recount = true;
        if (controller->observer) {
            controller->observer(controller->observer_data);
        }
    }
    state_release(old.state);
}

void controller_advance(struct controller *controller)
{
    intake_advance(controller);
    refresh_advance(controller);
    lead_advance(controller);
    askers_advance(controller);
    rounds_advance(controller);
    chores_advance(controller);
}

static void tick(uv_timer_t *timer)
{
    struct controller *controller = timer->data;
    if (controller->stopping &&
        controller_now(controller) > controller->stopped_at + STOP_GRACE_S) {
        database_interrupt(controller->database);
    }
    controller_advance(controller);
}

/* The lanes are still idle, so their work can be done from here. */
static bool load(struct controller *controller, const struct topology *seed, struct error *err)
{
    struct task task = {.controller = controller};
    task.store = lanes_store(controller->lanes, LANE_KEEPER);
    bool ok = keeper_sync(&task);
    task.store = lanes_store(controller->lanes, LANE_TALLY);
    if (!ok || !tally_follow_for(&task, FIRST_COUNT_S)) {
        *err = task.error;
        return error_prefix(err, "%s: ", database_name(controller->database));
    }
    if (seed && !changes_seed(controller, seed, err)) {
        return false;
    }
    controller_adopt_view(controller);
    lead_start(controller);
    return true;
}

struct controller *controller_start(uv_loop_t *loop, const struct controller_settings *settings,
                                    struct error *err)
{
    struct database *database = settings->database
                                    ? database_open_postgresql(settings->database, err)
                                    : database_open_folder(settings->state_dir, err);
    if (!database) {
        return NULL;
    }
    log_info("opened the store %s", database_name(database));
    struct controller *controller = NEW(struct controller);
    controller->settings = *settings;
    controller->database = database;
    controller->keeper = keeper_new();
    controller->tally = tally_new();
    controller->handover = handover_new();
    controller->roster = roster_new();
    controller->shelf = shelf_new(settings->history_plans);
    controller->view = keeper_view(controller->keeper);
    controller->rounds.idle_since = controller->last_checkpoint = controller_now(controller);
    controller->lanes = lanes_new(controller, loop);
    uv_timer_init(loop, &controller->tick);
    controller->tick.data = controller;
    uv_unref((uv_handle_t *)&controller->tick);
    if (!load(controller, settings->seed, err)) {
        controller_free(controller);
        return NULL;
    }
    uv_timer_start(&controller->tick, tick, 0, TICK_MS);
    return controller;
}

void controller_stop(struct controller *controller)
{
    if (!atomic_exchange(&controller->stopping, true)) {
        controller->stopped_at = controller_now(controller);
    }
}

void controller_free(struct controller *controller)
{
    uv_loop_t *loop = controller->tick.loop;
    controller->observer = NULL;
    controller_stop(controller);
    lanes_drain(controller->lanes);
    lanes_free(controller->lanes);
    uv_close((uv_handle_t *)&controller->tick, NULL);
    uv_run(loop, UV_RUN_NOWAIT);

    warm_start_release(controller->rounds.warm);
    state_release(controller->view.state);
    shelf_free(controller->shelf);
    roster_free(controller->roster);
    handover_free(controller->handover);
    tally_free(controller->tally);
    keeper_free(controller->keeper);
    database_close(controller->database);
    free(controller);
}

const struct state *controller_state(const struct controller *controller)
{
    return controller->view.state;
}

void controller_observe(struct controller *controller, void (*changed)(void *data), void *data)
{
    controller->observer = changed;
    controller->observer_data = data;
}

bool controller_is_replica(const struct controller *controller)
{
    return database_is_shared(controller->database);
}

void controller_stats(const struct controller *controller, struct controller_stats *stats)
{
    const struct store_head *head = &controller->view.head;
    struct database_health health = database_health(controller->database);
    double next_round = rounds_next(controller);
    *stats = controller->stats;
    stats->store = database_kind(controller->database);
    stats->store_up = health.up;
    snprintf(stats->store_error, sizeof stats->store_error, "%s", health.error.message);
    stats->store_errors = health.failures;
    stats->leader = controller->lead.term > 0;
    stats->term = controller->lead.term > head->term ? controller->lead.term : head->term;
    stats->ledger_lag_bytes = chores_lag(controller);
    stats->ledger = tally_progress(controller->tally).usage;
    stats->solving = controller->rounds.running != NULL;
    stats->last_round = head->round_finished > 0 ? head->round_finished : NAN;
    stats->next_round_s =
        isnan(next_round) ? NAN : fmax(0, next_round - controller_now(controller));
    stats->repairs = controller->repairs;
}
