/*
 * A round takes a forecast, solves, and offers the result to the keeper. Much can happen meanwhile.
 * A repair does not stop it, or a flapping router would keep every round from ending: the result is
 * fitted to the new topology instead, and another round follows. A new policy does stop it, since
 * the operator no longer wants what it is working out. So does the end of the leader's term.
 *
 * The schedule is in the store, so a restart neither hurries nor delays the next round.
 */
#include "daemon/controller/rounds.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "api/cli/clock.h"
#include "daemon/controller/parts.h"
#include "solvers/base/workers.h"

enum {
    SETTLE_S = 1, /* after a change of topology, as changes come in bursts */
    RETRY_S = 2,
};

struct round {
    struct task task;
    struct view view; /* that it began from */
    struct store_round record;
    const struct warm_start *warm;
    const struct outlook *outlook;
    struct outcome outcome;
    bool asked_for;
    atomic_bool cancelled;
};

struct stop_signals {
    const struct controller *controller;
    atomic_bool *cancelled;
};

static double read_clock(void *data)
{
    (void)data;
    return clock_monotonic();
}

static enum planning_order give_order(void *data)
{
    const struct stop_signals *signals = data;
    bool cancel = signals->controller->stopping || (signals->cancelled && *signals->cancelled);
    return cancel ? PLANNING_CANCEL : PLANNING_GO_ON;
}

bool rounds_solve(struct task *task, struct situation *situation, atomic_bool *cancelled,
                  struct outcome *outcome)
{
    struct stop_signals signals = {task->controller, cancelled};
    situation->watch =
        (struct planning_watch){.clock = read_clock, .order = give_order, .data = &signals};
    situation->workers = workers_new(task->controller->settings.threads);
    bool ok = plan_round(situation, outcome, &task->error);
    workers_free(situation->workers);
    situation->workers = NULL;
    situation->watch = (struct planning_watch){0};
    return ok;
}

static bool take_outlook(struct task *task)
{
    struct round *round = (struct round *)task;
    if (!tally_follow(task)) {
        return false;
    }
    round->outlook = tally_current_outlook(task->controller, round->view.state);
    return true;
}

/* A round that has no plan to give is still recorded, for whoever waits at another replica. */
static bool solve(struct task *task)
{
    struct round *round = (struct round *)task;
    const struct state *state = round->view.state;
    struct situation situation =
        situation_of(task->controller, state, state->network, state->policy, round->outlook);
    situation.warm = round->warm;
    bool ok = rounds_solve(task, &situation, &round->cancelled, &round->outcome);
    situation_free(&situation);
    if (!ok && !round->cancelled) {
        round->record.failure = task->error;
        return true;
    }
    return ok;
}

static bool is_overruled(const struct round *round, const struct store_head *head)
{
    const struct store_head *began = &round->view.head;
    return strcmp(head->epoch, began->epoch) != 0 || head->term != began->term ||
           head->policy_revision != began->policy_revision;
}

static bool propose_result(struct task *task, const struct view *base, struct proposal *proposal)
{
    struct round *round = (struct round *)task;
    const struct state *state = base->state;
    if (round->cancelled || is_overruled(round, &base->head)) {
        round->cancelled = true;
        return error_set(&task->error, ERROR_UNAVAILABLE, "the round was overtaken");
    }
    round->record.was_current = state->topology_revision == round->view.state->topology_revision;
    proposal->round = &round->record;
    if (!round->outcome.plan) {
        return true;
    }
    if (round->record.was_current && base->head.plan_version == round->view.head.plan_version) {
        proposal->outcome.plan = plan_retain(round->outcome.plan);
        proposal->outcome.changed = round->outcome.changed;
        return true;
    }
    struct situation situation =
        situation_of(task->controller, state, state->network, state->policy, round->outlook);
    proposal->outcome = plan_rebase(&situation, round->outcome.plan);
    situation_free(&situation);
    return true;
}

static bool publish(struct task *task)
{
    return keeper_change(task, propose_result);
}

static void note_failure(struct controller *controller, const struct error *failure)
{
    struct controller_stats *stats = &controller->stats;
    /* Waiting for the first demand is no fault. */
    bool is_fault = failure->kind != ERROR_CONFLICT;
    if (strcmp(stats->round_error, failure->message) != 0) {
        log_write(is_fault ? LOG_LEVEL_ERROR : LOG_LEVEL_INFO, "a round gave no plan: %s",
                  failure->message);
    }
    snprintf(stats->round_error, sizeof stats->round_error, "%s", failure->message);
    stats->rounds_failed += is_fault;
}

static void note_success(struct controller *controller, const struct round *round)
{
    struct controller_stats *stats = &controller->stats;
    stats->round_error[0] = '\0';
    stats->round_seconds = controller_now(controller) - round->record.began;
    if (round->task.answer.published) {
        stats->rounds_published++;
    } else {
        stats->rounds_unchanged++;
        log_debug("a round of %.3f s changed nothing", stats->round_seconds);
    }
    if (round->outcome.warm) {
        warm_start_release(controller->rounds.warm);
        controller->rounds.warm = warm_start_retain(round->outcome.warm);
    }
}

static void finish_round(struct task *task)
{
    struct round *round = (struct round *)task;
    struct controller *controller = task->controller;
    controller->rounds.running = NULL;
    if (task_failed(task) && (round->cancelled || controller->stopping)) {
        controller->stats.rounds_cancelled++;
        log_info("a round was cancelled");
    } else if (task_failed(task)) {
        note_failure(controller, &task->error);
        askers_fail(controller, &task->error);
        controller->rounds.not_before = controller_now(controller) + RETRY_S;
    } else if (round->record.failure.kind != ERROR_NONE) {
        note_failure(controller, &round->record.failure);
    } else {
        note_success(controller, round);
    }
    state_release(round->view.state);
    warm_start_release(round->warm);
    outlook_release(round->outlook);
    outcome_free(&round->outcome);
}

static void start_round(struct controller *controller, double now)
{
    static const struct step steps[] = {
        {LANE_TALLY, take_outlook}, {LANE_SOLVER, solve}, {LANE_KEEPER, publish}, {0}};
    const struct store_head *head = &controller->view.head;
    struct round *round = task_new(controller, sizeof *round, finish_round);
    round->view = (struct view){state_retain(controller->view.state), *head};
    round->record = (struct store_round){.term = head->term, .ticket = head->asked, .began = now};
    round->asked_for = head->asked > head->answered;
    round->warm = warm_start_retain(controller->rounds.warm);
    controller->rounds.running = round;
    controller->rounds.owed = false;
    log_debug("a round begins");
    task_run(&round->task, steps);
}

double rounds_next(const struct controller *controller)
{
    const struct state *state = controller->view.state;
    const struct store_head *head = &controller->view.head;
    if (!state->topology || state->policy->paused) {
        return NAN;
    }
    double last = head->round_began > 0 ? head->round_began : controller->rounds.idle_since;
    double due = controller->rounds.owed ? last : last + state->policy->interval_s;
    return head->round_wanted > 0 ? fmin(due, head->round_wanted + SETTLE_S) : due;
}

void rounds_advance(struct controller *controller)
{
    struct rounds *rounds = &controller->rounds;
    const struct store_head *head = &controller->view.head;
    bool asked_for = head->asked > head->answered;
    double now = controller_now(controller);
    if (rounds->running) {
        /* Whoever asks wants the reports up to now, so a scheduled round would only delay them. */
        if (is_overruled(rounds->running, head) || !lead_is_ours(controller) ||
            (asked_for && !rounds->running->asked_for)) {
            rounds->running->cancelled = true;
        }
    } else if (!controller->view.state->topology) {
        rounds->idle_since = now;
    } else if ((asked_for || now >= rounds_next(controller)) && now >= rounds->not_before &&
               lead_is_ours(controller) && !controller->stopping &&
               database_health(controller->database).up) {
        start_round(controller, now);
    }
}
