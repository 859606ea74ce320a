#include "daemon/controller/tally.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "api/cli/clock.h"
#include "daemon/controller/parts.h"
#include "solvers/base/bytes.h"

/* Observed demand ages even without new reports, so it is reused only for a moment. */
#define OBSERVED_REUSE_S 0.1

struct tally {
    struct ledger *ledger; /* NULL until loaded */
    char epoch[EPOCH_SIZE];
    uint64_t position;
    double interval_s; /* the ledger's periods; 0 until set */
    double window_s;
    const struct topology *noted; /* the one whose routers' last reports the roster has */
    bool outlook_is_current;      /* nothing has been counted since it was made */
    double outlook_time;

    pthread_mutex_t mutex; /* to write these, and to read them from another thread */
    struct tally_progress progress;
    const struct outlook *outlook;
};

void outlook_release(const struct outlook *outlook)
{
    if (outlook && refcount_release(&outlook->refs)) {
        forecast_free(outlook->forecast);
        topology_release(outlook->topology);
        policy_release(outlook->policy);
        free((struct outlook *)outlook);
    }
}

struct situation situation_of(struct controller *controller, const struct state *state,
                              const struct network *network, const struct policy *policy,
                              const struct outlook *outlook)
{
    uint64_t version = state->plan ? state->plan->version : 0;
    bool usable = outlook && outlook->policy->demand == policy->demand;
    return (struct situation){
        .network = network,
        .policy = policy,
        .in_force = state->plan,
        .version = version + 1,
        .now = controller_now(controller),
        .forecast = usable ? outlook->forecast : NULL,
        .demand_topology =
            usable && outlook->topology != network->topology ? outlook->topology : NULL,
        .filled = roster_filled(controller->roster, network->topology, version),
    };
}

void situation_free(struct situation *situation)
{
    free((uint64_t *)situation->filled);
}

struct tally *tally_new(void)
{
    struct tally *tally = NEW(struct tally);
    pthread_mutex_init(&tally->mutex, NULL);
    return tally;
}

static void replace_outlook(struct tally *tally, const struct outlook *outlook)
{
    pthread_mutex_lock(&tally->mutex);
    const struct outlook *old = tally->outlook;
    tally->outlook = outlook;
    pthread_mutex_unlock(&tally->mutex);
    outlook_release(old);
}

static void forget(struct tally *tally)
{
    ledger_free(tally->ledger);
    topology_release(tally->noted);
    tally->ledger = NULL;
    tally->noted = NULL;
    tally->interval_s = tally->window_s = 0;
    replace_outlook(tally, NULL);
}

void tally_free(struct tally *tally)
{
    forget(tally);
    pthread_mutex_destroy(&tally->mutex);
    free(tally);
}

struct tally_progress tally_progress(struct tally *tally)
{
    pthread_mutex_lock(&tally->mutex);
    struct tally_progress progress = tally->progress;
    pthread_mutex_unlock(&tally->mutex);
    return progress;
}

const struct outlook *tally_last_outlook(struct tally *tally)
{
    pthread_mutex_lock(&tally->mutex);
    const struct outlook *outlook = tally->outlook;
    if (outlook) {
        refcount_retain(&outlook->refs);
    }
    pthread_mutex_unlock(&tally->mutex);
    return outlook;
}

struct ledger *tally_ledger(struct tally *tally)
{
    return tally->ledger;
}

static void note_checkpoint_size(struct tally *tally, size_t bytes)
{
    pthread_mutex_lock(&tally->mutex);
    tally->progress.checkpoint_bytes = bytes;
    pthread_mutex_unlock(&tally->mutex);
}

static void show_progress(struct tally *tally, bool stuck)
{
    struct ledger_usage usage = tally->ledger ? ledger_usage(tally->ledger) : tally->progress.usage;
    pthread_mutex_lock(&tally->mutex);
    tally->progress.position = tally->position;
    tally->progress.usage = usage;
    tally->progress.stuck = stuck;
    pthread_mutex_unlock(&tally->mutex);
}

static bool unreadable(struct error *err)
{
    err->kind = ERROR_SYSTEM;
    return error_prefix(err, "the stored demand is damaged, or from a newer placementd: ");
}

static bool load_checkpoint(struct tally *tally, struct task *task)
{
    struct store_head head;
    struct buffer bytes = {0};
    bool ok = store_read_checkpoint(task->store, &head, &bytes, &task->error);
    if (ok) {
        tally->ledger = bytes.length > 0 ? ledger_load(bytes.data, bytes.length, NULL, &task->error)
                                         : ledger_new(NULL);
        tally->position = head.checkpoint_position;
        memcpy(tally->epoch, head.epoch, EPOCH_SIZE);
        note_checkpoint_size(tally, bytes.length);
        ok = tally->ledger || unreadable(&task->error);
    }
    buffer_free(&bytes);
    return ok;
}

static bool has_periods(const struct tally *tally, const struct policy *policy)
{
    return tally->interval_s == policy->interval_s && tally->window_s == policy->window_s;
}

/* Brings the ledger in line with the policy, and the roster with the ledger. */
static void follow_state(struct tally *tally, struct controller *controller)
{
    const struct state *state = keeper_view(controller->keeper).state;
    if (!has_periods(tally, state->policy)) {
        tally->interval_s = state->policy->interval_s;
        tally->window_s = state->policy->window_s;
        ledger_set_periods(tally->ledger, tally->interval_s, tally->window_s);
    }
    if (state->topology && state->topology != tally->noted) {
        for (uint32_t node = 0; node < state->topology->node_count; node++) {
            const char *id = state->topology->nodes[node].id;
            roster_note_report(controller->roster, id,
                               ledger_last_report(tally->ledger, id, strlen(id)));
        }
        topology_release(tally->noted);
        tally->noted = topology_retain(state->topology);
    }
    state_release(state);
}

static bool count_reports(struct tally *tally, struct task *task, const struct buffer *reports)
{
    struct bytes_reader in = {.at = reports->data, .left = reports->length};
    while (in.left > 0) {
        size_t length;
        const char *bytes = bytes_get_text(&in, &length);
        struct report *report = report_decode(bytes, length, &task->error);
        if (!report) {
            forget(tally); /* the log cannot be taken up again from the middle of a group */
            return unreadable(&task->error);
        }
        ledger_add(tally->ledger, report);
        intake_note_routers(task->controller, report);
        report_free(report);
        tally->outlook_is_current = false;
    }
    tally->position += reports->length;
    return true;
}

/* False if the next reports of the log are not at hand. */
static bool count_batch(struct tally *tally, struct controller *controller)
{
    struct batch *batch = handover_take(controller->handover, tally->epoch, tally->position);
    if (!batch) {
        return false;
    }
    for (size_t i = 0; i < batch->reports.count; i++) {
        ledger_add(tally->ledger, batch->reports.items[i]);
    }
    tally->outlook_is_current = false;
    tally->position = batch->end;
    batch_free(batch);
    return true;
}

static bool count_excerpt(struct tally *tally, struct task *task)
{
    struct store_excerpt excerpt;
    if (!store_read_log(task->store, tally->position, &excerpt, &task->error)) {
        return false;
    }
    bool ok = true;
    if (excerpt.reports.length == 0 || strcmp(excerpt.head.epoch, tally->epoch) != 0) {
        forget(tally); /* a checkpoint or a restore has come between */
    } else {
        ok = count_reports(tally, task, &excerpt.reports);
    }
    buffer_free(&excerpt.reports);
    return ok;
}

/* Gives the end of the log, and has a ledger of that log at hand. */
static bool find_end(struct tally *tally, struct task *task, uint64_t *end)
{
    struct store_head head;
    if (!store_read_head(task->store, &head, &task->error)) {
        return false;
    }
    if (strcmp(head.epoch, tally->epoch) != 0 || head.log_end < tally->position) {
        forget(tally);
    }
    *end = head.log_end;
    if (!tally->ledger && !load_checkpoint(tally, task)) {
        return false;
    }
    follow_state(tally, task->controller);
    return true;
}

bool tally_follow_for(struct task *task, double seconds)
{
    struct controller *controller = task->controller;
    struct tally *tally = controller->tally;
    double deadline = clock_monotonic() + seconds;
    uint64_t end = 0;
    bool ok = find_end(tally, task, &end);
    while (ok && tally->position < end && clock_monotonic() < deadline) {
        ok = controller_admits(controller, &task->error) &&
             (count_batch(tally, controller) || count_excerpt(tally, task)) &&
             (tally->ledger || find_end(tally, task, &end));
    }
    bool stuck = !ok && task->error.kind == ERROR_SYSTEM;
    if (stuck && !tally->progress.stuck) {
        log_error("cannot count reports: %s", task->error.message);
    }
    show_progress(tally, stuck);
    return ok;
}

bool tally_follow(struct task *task)
{
    return tally_follow_for(task, INFINITY);
}

static struct forecast *foresee(struct ledger *ledger, const struct topology *topology,
                                const struct policy *policy, double now)
{
    return policy->demand == DEMAND_OBSERVED ? forecast_observed(ledger, topology, now)
                                             : forecast_new(ledger, topology);
}

/* Other periods reshape a ledger for good, so a dry run tries them on a copy. */
static struct forecast *foresee_aside(struct ledger *ledger, const struct topology *topology,
                                      const struct policy *policy, double now)
{
    struct buffer bytes = {0};
    struct error err;
    ledger_save(ledger, &bytes);
    struct ledger *copy = ledger_load(bytes.data, bytes.length, NULL, &err);
    assert(copy);
    buffer_free(&bytes);
    ledger_set_periods(copy, policy->interval_s, policy->window_s);
    struct forecast *forecast = foresee(copy, topology, policy, now);
    ledger_free(copy);
    return forecast;
}

static bool can_reuse(const struct tally *tally, const struct topology *topology,
                      const struct policy *policy, double now)
{
    const struct outlook *last = tally->outlook;
    return last && tally->outlook_is_current && last->topology == topology &&
           last->policy == policy &&
           (policy->demand == DEMAND_FORECAST || now - tally->outlook_time < OBSERVED_REUSE_S);
}

const struct outlook *tally_outlook(struct tally *tally, const struct topology *topology,
                                    const struct policy *policy, double now)
{
    if (can_reuse(tally, topology, policy, now)) {
        refcount_retain(&tally->outlook->refs);
        return tally->outlook;
    }
    struct outlook *outlook = NEW(struct outlook);
    outlook->topology = topology_retain(topology);
    outlook->policy = policy_retain(policy);
    outlook->forecast = has_periods(tally, policy)
                            ? foresee(tally->ledger, topology, policy, now)
                            : foresee_aside(tally->ledger, topology, policy, now);
    return outlook;
}

const struct outlook *tally_current_outlook(struct controller *controller,
                                            const struct state *state)
{
    struct tally *tally = controller->tally;
    double now = controller_now(controller);
    const struct outlook *outlook = tally_outlook(tally, state->topology, state->policy, now);
    if (outlook != tally->outlook) {
        refcount_retain(&outlook->refs);
        replace_outlook(tally, outlook);
        tally->outlook_is_current = true;
        tally->outlook_time = now;
    }
    return outlook;
}

bool tally_save(struct tally *tally, const char *epoch, struct buffer *out, uint64_t *position)
{
    if (strcmp(epoch, tally->epoch) != 0) {
        return false;
    }
    ledger_save(tally->ledger, out);
    note_checkpoint_size(tally, out->length);
    *position = tally->position;
    return true;
}
