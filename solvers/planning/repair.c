/*
 * A repair, a restore and a rebase are one thing: an earlier placement, carried over to today's
 * network and policy. Routers wait for it, so it is scored and bounded only where that is quick.
 */
#include "solvers/planning/planning.h"
#include "solvers/planning/reissue.h"
#include "solvers/planning/seal.h"

/* Scoring takes a step for each entry of the demand, and at most one for each copy and node. */
#define SCORED_ENTRIES_MAX 3e5
#define SCORED_PAIRS_MAX 3e7
#define BOUND_SECONDS 0.25

static bool quick_to_score(const struct situation *situation, const struct plan *source)
{
    const struct demand *demand = situation_demand(situation);
    double nodes = situation->network->topology->node_count;
    double copies = (double)source->first_holder[source->name_count];
    return demand && (double)demand->first[demand->name_count] <= SCORED_ENTRIES_MAX &&
           fmax(copies, 10 * nodes) * nodes <= SCORED_PAIRS_MAX;
}

static struct outcome carry_over(const struct situation *situation, const struct plan *source,
                                 enum plan_cause cause)
{
    double started = situation_clock(situation);
    struct workspace *workspace = workspace_new(
        situation, source, quick_to_score(situation, source) ? FOR_SCORING : FOR_FITTING);
    struct contest contest = {workspace, NULL, started, .end = started + BOUND_SECONDS};
    if (workspace->scored) {
        contest_bound(&contest);
    }
    struct placement *placement = workspace_carry_over(workspace);
    struct allowance *allowances =
        allowances_new(workspace, cause == PLAN_SOLVED ? &workspace->source : &workspace->in_force);
    if (cause == PLAN_REPAIRED) {
        allowances_charge(allowances, workspace->held, placement);
    }

    struct outcome outcome = {0};
    struct draft draft = {cause, placement, NULL, allowances, &contest};
    struct plan *plan = seal(workspace, &draft, &outcome.changed);
    plan->seconds = situation_clock(situation) - started;
    if (cause == PLAN_SOLVED) {
        plan->seconds += source->seconds;
        plan->fill_cost = source->fill_cost;
        plan->stability_cost = source->stability_cost;
    }
    outcome.plan = plan;

    free(allowances);
    placement_free(placement);
    contest_free(&contest);
    workspace_free(workspace);
    return outcome;
}

struct outcome plan_repair(const struct situation *situation)
{
    struct outcome outcome = {0};
    if (!quick_to_score(situation, situation->in_force) && reissue(situation, &outcome)) {
        return outcome;
    }
    return carry_over(situation, situation->in_force, PLAN_REPAIRED);
}

struct outcome plan_restore(const struct situation *situation, const struct plan *source)
{
    return carry_over(situation, source, PLAN_RESTORED);
}

struct outcome plan_rebase(const struct situation *situation, const struct plan *solved)
{
    return carry_over(situation, solved, PLAN_SOLVED);
}
