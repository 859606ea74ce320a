/* A round or a restore that is only shown. It runs where it is asked for, beside the real ones. */
#include "api/plans/policy_json.h"
#include "daemon/controller/parts.h"

enum {
    DRY_RUNS_MAX = 16 /* they take turns, and each holds a forecast while it waits */
};

struct dry_run {
    struct task task;
    json_t *patch;
    const struct topology *topology;
    uint64_t restore;
    const struct plan *source;
    const struct policy *policy;
    const struct network *network;
    const struct outlook *outlook;
    const struct warm_start *warm;
};

static bool fetch_source(struct task *task)
{
    struct dry_run *run = (struct dry_run *)task;
    run->source = shelf_fetch(task, run->restore);
    return run->source != NULL;
}

static bool suppose(struct task *task)
{
    struct dry_run *run = (struct dry_run *)task;
    if (!keeper_sync(task)) {
        return false;
    }
    const struct state *state = task->answer.state = keeper_view(task->controller->keeper).state;
    run->policy = run->patch ? policy_patch_json(state->policy, run->patch, &task->error)
                             : policy_retain(state->policy);
    if (!run->policy) {
        return error_prefix(&task->error, "policy: ");
    }
    if (run->topology) {
        const struct topology *topology = changes_carry_states(run->topology, state->topology);
        run->network = network_new(topology, state->network);
        topology_release(topology);
    } else if (askers_check_topology(state->topology, &task->error)) {
        run->network = network_retain(state->network);
    }
    return run->network != NULL;
}

static bool take_outlook(struct task *task)
{
    struct dry_run *run = (struct dry_run *)task;
    if (!tally_follow(task)) {
        return false;
    }
    run->outlook = tally_outlook(task->controller->tally, run->network->topology, run->policy,
                                 controller_now(task->controller));
    return true;
}

static bool solve(struct task *task)
{
    struct dry_run *run = (struct dry_run *)task;
    struct situation situation =
        situation_of(task->controller, task->answer.state, run->network, run->policy, run->outlook);
    situation.warm = run->warm;
    struct outcome outcome =
        run->source ? plan_restore(&situation, run->source) : (struct outcome){0};
    bool ok = run->source || rounds_solve(task, &situation, NULL, &outcome);
    task->answer.plan = plan_retain(outcome.plan);
    task->answer.published = outcome.changed;
    outcome_free(&outcome);
    situation_free(&situation);
    return ok;
}

static void finish_dry_run(struct task *task)
{
    struct dry_run *run = (struct dry_run *)task;
    task->controller->rounds.dry_runs--;
    json_decref(run->patch);
    plan_release(run->source);
    topology_release(run->topology);
    network_release(run->network);
    policy_release(run->policy);
    outlook_release(run->outlook);
    warm_start_release(run->warm);
}

void controller_dry_run(struct controller *controller, json_t *policy_patch,
                        const struct topology *topology, uint64_t restore, controller_done *done,
                        void *data)
{
    static const struct step steps[] = {{LANE_ARCHIVE, fetch_source},
                                        {LANE_KEEPER, suppose},
                                        {LANE_TALLY, take_outlook},
                                        {LANE_TRIAL, solve},
                                        {0}};
    struct dry_run *run = call_new(controller, sizeof *run, finish_dry_run, done, data);
    run->patch = json_incref(policy_patch);
    run->topology = topology ? topology_retain(topology) : NULL;
    run->restore = restore;
    run->warm = warm_start_retain(controller->rounds.warm);
    if (++controller->rounds.dry_runs > DRY_RUNS_MAX) {
        error_format(&run->task.error, ERROR_UNAVAILABLE,
                     "the limit of %d dry runs at once is reached; try again when one has ended",
                     DRY_RUNS_MAX);
    }
    const struct step *first = restore ? steps : steps + 1;
    task_run(&run->task, task_failed(&run->task) ? NULL : first);
}
