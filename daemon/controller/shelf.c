#include "daemon/controller/shelf.h"

#include <inttypes.h>
#include <string.h>

#include "daemon/controller/parts.h"
#include "solvers/planning/plan_bytes.h"

enum {
    SHELF_PLANS = 4
};

struct shelved {
    char epoch[EPOCH_SIZE];
    const struct plan *plan;
    uint64_t last_use;
};

struct shelf {
    uint64_t history_plans;
    pthread_mutex_t mutex;
    struct shelved slots[SHELF_PLANS];
    uint64_t uses;
};

struct shelf *shelf_new(uint64_t history_plans)
{
    struct shelf *shelf = NEW(struct shelf);
    shelf->history_plans = history_plans;
    pthread_mutex_init(&shelf->mutex, NULL);
    return shelf;
}

void shelf_free(struct shelf *shelf)
{
    for (size_t i = 0; i < SHELF_PLANS; i++) {
        plan_release(shelf->slots[i].plan);
    }
    pthread_mutex_destroy(&shelf->mutex);
    free(shelf);
}

void shelf_put(struct shelf *shelf, const char *epoch, const struct plan *plan)
{
    pthread_mutex_lock(&shelf->mutex);
    struct shelved *oldest = shelf->slots;
    for (size_t i = 1; i < SHELF_PLANS; i++) {
        oldest = shelf->slots[i].last_use < oldest->last_use ? &shelf->slots[i] : oldest;
    }
    const struct plan *evicted = oldest->plan;
    *oldest = (struct shelved){.plan = plan_retain(plan), .last_use = ++shelf->uses};
    memcpy(oldest->epoch, epoch, EPOCH_SIZE);
    pthread_mutex_unlock(&shelf->mutex);
    plan_release(evicted);
}

const struct plan *shelf_get(struct shelf *shelf, const struct state *state, uint64_t version)
{
    if (!state->plan || version + shelf->history_plans <= state->plan->version) {
        return NULL;
    }
    const struct plan *plan = NULL;
    pthread_mutex_lock(&shelf->mutex);
    for (struct shelved *slot = shelf->slots; !plan && slot < shelf->slots + SHELF_PLANS; slot++) {
        if (slot->plan && slot->plan->version == version &&
            strcmp(slot->epoch, state->epoch) == 0) {
            slot->last_use = ++shelf->uses;
            plan = plan_retain(slot->plan);
        }
    }
    pthread_mutex_unlock(&shelf->mutex);
    return plan;
}

static const struct plan *read_plan(struct task *task, const struct state *state, uint64_t version)
{
    struct buffer bytes = {0};
    const struct plan *plan = NULL;
    if (store_read_plan(task->store, state->epoch, version, &bytes, &task->error)) {
        plan = plan_decode(bytes.data, bytes.length, state->network, &task->error);
        if (plan) {
            shelf_put(task->controller->shelf, state->epoch, plan);
        } else {
            task->error.kind = ERROR_SYSTEM;
            error_prepend(&task->error, "cannot read plan %" PRIu64 ": ", version);
        }
    }
    buffer_free(&bytes);
    return plan;
}

const struct plan *shelf_fetch(struct task *task, uint64_t version)
{
    const struct state *state = keeper_view(task->controller->keeper).state;
    const struct plan *plan = shelf_get(task->controller->shelf, state, version);
    plan = plan ? plan : read_plan(task, state, version);
    state_release(state);
    return plan;
}
