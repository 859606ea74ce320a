/*
 * One round: pose the problem, let the solvers compete, decide how much of the winner to adopt,
 * and seal the plan.
 *
 * On observed demand the winner is the goal as it stands. Under a forecast a change must pay for
 * itself: the goal is the winner without the copies that would not repay their fill, unless
 * staying put is as good. The first plan has nothing to be stable against, so its fills are free.
 * max_fill then decides how much of the goal is reached now.
 */
#include "solvers/planning/planning.h"
#include "solvers/planning/seal.h"
#include "solvers/planning/steps.h"

struct round {
    struct workspace *workspace;
    struct contest contest;
    struct fills fills;
    struct placement *staying; /* the plan in force, fitted to today's limits */
    bool held_back;            /* by max_fill */
};

void outcome_free(struct outcome *outcome)
{
    plan_release(outcome->plan);
    warm_start_release(outcome->warm);
    *outcome = (struct outcome){0};
}

static double total_cost(const struct round *round, const struct placement *placement)
{
    double fills = round->contest.fills ? fills_mean_cost(&round->fills, placement) : 0;
    return evaluate(placement, NULL, round->workspace->situation->workers).mean_cost + fills;
}

static size_t count_missing(const struct placement *wanted, const struct placement *from)
{
    size_t missing = 0;
    for (uint32_t c = 0; c < wanted->problem->content_count; c++) {
        for (uint32_t i = 0; i < wanted->holders[c].count; i++) {
            missing += !placement_holds(from, c, wanted->holders[c].nodes[i]);
        }
    }
    return missing;
}

/* A solver that ignores fills reshuffles freely; often only a few of its changes are worth it. */
static struct placement *worthwhile_part(struct round *round, struct solver_watch watch)
{
    struct placement *part = placement_copy(round->staying);
    struct steps steps = {round->contest.winner->placement, &round->fills, .watch = watch};
    steps_take(&steps, part);
    steps_trim(part, &round->fills, watch);
    return part;
}

static struct placement *stable_goal(struct round *round)
{
    const struct entrant *winner = round->contest.winner;
    struct solver_watch watch = contest_overtime(&round->contest);
    struct placement *goal = placement_copy(winner->placement);
    steps_trim(goal, &round->fills, watch);
    double cost = total_cost(round, goal);
    if (!solver_is_prover(winner->solver) && !watch.should_stop(watch.data)) {
        struct placement *part = worthwhile_part(round, watch);
        double part_cost = total_cost(round, part);
        placement_free(part_cost <= cost ? goal : part);
        goal = part_cost <= cost ? part : goal;
        cost = fmin(cost, part_cost);
    }
    /* A gain within the solver's own tolerance is no reason to evict anything. */
    bool evicts = count_missing(round->staying, goal) > 0;
    double saving = fmax(0, winner->metrics.no_cache_cost - cost);
    double least_gain = evicts ? round->workspace->policy->target_gap * saving : 0;
    if (total_cost(round, round->staying) - cost > least_gain) {
        return goal;
    }
    placement_free(goal);
    return placement_copy(round->staying);
}

static bool any_cut_short(const struct contest *contest)
{
    bool any = false;
    for (size_t i = 0; i < contest->entrant_count; i++) {
        any |= contest->entrants[i].cut_short;
    }
    return any;
}

/* Puts each content that has no copy at the first cache with room on its main asker's path. */
static void top_up(struct placement *placement)
{
    const struct problem *problem = placement->problem;
    for (uint32_t c = 0; c < problem->content_count && problem->contents[c].entry_count > 0; c++) {
        const struct content *content = &problem->contents[c];
        const struct entry *asker = content->entries;
        for (uint32_t e = 1; e < content->entry_count; e++) {
            asker = content->entries[e].weight > asker->weight ? &content->entries[e] : asker;
        }
        const struct path_tree *tree = entry_tree(problem, asker);
        for (uint32_t node = asker->router, left = tree->hops[node] + 1;
             left > 0 && placement->holders[c].count == 0; left--, node = tree->next[node]) {
            placement_add(placement, c, node);
        }
    }
}

static struct placement *choose_goal(struct round *round)
{
    if (round->contest.fills) {
        return stable_goal(round);
    }
    const struct entrant *winner = round->contest.winner;
    bool starved = round->workspace->in_force.plan && any_cut_short(&round->contest) &&
                   total_cost(round, round->staying) <= winner->metrics.mean_cost;
    struct placement *goal = placement_copy(starved ? round->staying : winner->placement);
    if (winner->cut_short && !round->workspace->in_force.plan) {
        top_up(goal); /* however short the time, a first plan does not leave the caches empty */
    }
    return goal;
}

/* As much of the goal as the allowances cover, which are charged for it. */
static struct placement *approach(struct round *round, const struct placement *goal,
                                  struct allowance *allowances)
{
    uint32_t node_count = round->workspace->topology->node_count;
    allowances_charge(allowances, round->workspace->held, round->staying); /* pins do not wait */
    struct allowance *trial = mem_copy(allowances, node_count, sizeof *allowances);
    round->held_back = !allowances_charge(trial, round->staying, goal);
    free(trial);
    if (!round->held_back) {
        allowances_charge(allowances, round->staying, goal);
        return placement_copy(goal);
    }
    struct placement *next = placement_copy(round->staying);
    struct steps steps = {goal, round->contest.fills, allowances,
                          .watch = contest_overtime(&round->contest)};
    /* Where only a chain of changes pays, its first links must be taken at a loss. */
    if (steps_take(&steps, next) == 0 || !round->contest.fills) {
        steps.at_a_loss = true;
        steps_take(&steps, next);
    }
    return next;
}

static void warn(struct round *round, const struct placement *goal, const struct placement *next)
{
    struct warnings *warnings = &round->workspace->warnings;
    for (size_t i = 0; i < round->contest.entrant_count; i++) {
        if (round->contest.entrants[i].cut_short) {
            warnings_add(warnings,
                         "%s was stopped before it finished, by the time limit or an interruption",
                         round->contest.entrants[i].solver->name);
        }
    }
    if (round->held_back) {
        warnings_add(warnings, "max_fill holds back copies for later rounds: %zu",
                     count_missing(goal, next));
    }
}

/* The part of the distance to the bound that fills and max_fill cause, rather than the solver. */
static double stability_cost(const struct round *round, const struct plan *plan)
{
    const struct contest *contest = &round->contest;
    double unavoidable = contest->least_cost;
    if (contest->priced_bound > 0 && contest->bounded) {
        double total = contest->winner->metrics.mean_cost + contest->winner->fill_cost;
        unavoidable = fmin(unavoidable, plan->lower_bound + fmax(0, total - contest->priced_bound));
    }
    return fmax(0, plan->metrics.mean_cost - unavoidable);
}

static struct outcome conclude(struct round *round)
{
    struct workspace *workspace = round->workspace;
    struct allowance *allowances = allowances_new(workspace, &workspace->in_force);
    round->staying = workspace_carry_over(workspace);
    struct placement *goal = choose_goal(round);
    struct placement *next = approach(round, goal, allowances);
    warn(round, goal, next);

    struct outcome outcome = {.warm = warm_start_retain(round->contest.warm)};
    struct draft draft = {PLAN_SOLVED, next, goal, allowances, &round->contest};
    struct plan *plan = seal(workspace, &draft, &outcome.changed);
    plan->fill_cost = round->contest.fills ? fills_mean_cost(&round->fills, next) : 0;
    plan->stability_cost = stability_cost(round, plan);
    plan->seconds = situation_clock(workspace->situation) - round->contest.started;
    outcome.plan = plan;

    placement_free(next);
    placement_free(goal);
    placement_free(round->staying);
    free(allowances);
    return outcome;
}

static bool solve(struct workspace *workspace, double started, struct outcome *outcome)
{
    const struct situation *situation = workspace->situation;
    struct round round = {
        .workspace = workspace,
        .contest = {workspace, NULL, started, .end = started + situation->policy->time_limit_s},
        .fills = forecast_fills(situation->forecast, workspace->held),
    };
    if (situation->in_force && round.fills.weight > 0) {
        round.contest.fills = &round.fills;
    }
    contest_run(&round.contest);
    bool finished = situation_order(situation) != PLANNING_CANCEL;
    if (finished) {
        *outcome = conclude(&round);
    }
    contest_free(&round.contest);
    return finished;
}

/* Posing the problem would find these too, but could not be cancelled while it did. */
static void find_paths(void *data, size_t node, unsigned worker)
{
    (void)worker;
    const struct situation *situation = data;
    if (situation->policy->routing == ROUTING_NEAREST &&
        node_has_live_cache(&situation->network->topology->nodes[node]) &&
        situation_order(situation) != PLANNING_CANCEL) {
        paths_toward(situation->network->paths, (uint32_t)node);
    }
}

/* False if it is cancelled. */
static bool run(const struct situation *situation, struct outcome *outcome)
{
    double started = situation_clock(situation);
    workers_run(situation->workers, situation->network->topology->node_count, find_paths,
                (void *)situation);
    if (situation_order(situation) == PLANNING_CANCEL) {
        return false;
    }
    struct workspace *workspace = workspace_new(situation, situation->in_force, FOR_SOLVING);
    bool finished = true;
    if (workspace->scored || !situation->in_force) {
        finished = solve(workspace, started, outcome);
    } else {
        /* None of the demand can be served, which is no reason to empty the caches. */
        struct situation explained = *situation;
        explained.warnings = &workspace->warnings;
        *outcome = plan_repair(&explained);
    }
    workspace_free(workspace);
    return finished;
}

bool plan_round(const struct situation *situation, struct outcome *outcome, struct error *err)
{
    *outcome = (struct outcome){0};
    if (!situation_demand(situation)) {
        if (!situation->in_force) {
            return error_set(err, ERROR_CONFLICT,
                             "there is no demand to plan for; report some requests first");
        }
        *outcome = plan_repair(situation);
        return true;
    }
    return run(situation, outcome) ||
           error_set(err, ERROR_UNAVAILABLE, "the round was cancelled; try again");
}
