/*
 * When time is short, one solver that finishes beats four that do not. So the prover (lagrange),
 * which has a good placement whenever it is stopped, goes first with most of the time, and the
 * others share what it leaves. With fills priced, its bound is on cost plus fills; the bound on
 * cost alone then takes a second, quicker run.
 */
#include "solvers/planning/contest.h"

#include "solvers/lagrange/lagrange.h"

/* Shares of the time that is left. */
#define PROVER_BEFORE_OTHERS 0.75
#define BOUND_BEFORE_PROVER 0.25 /* of the prover's */
#define OTHERS_BEFORE_BOUND 0.8
#define CLOSING_LEAST 0.03
#define CLOSING_MOST 0.4

/* Scoring the winner, limiting the change and sealing the plan take about this many scorings. */
#define SCORINGS_TO_CLOSE 6

/* The prover's two runs have different optima, so each resumes from its own. */
struct warm_pair {
    struct warm_start head;
    const struct warm_start *plain;
    const struct warm_start *priced;
};

static void warm_pair_destroy(struct warm_start *warm)
{
    struct warm_pair *pair = (struct warm_pair *)warm;
    warm_start_release(pair->plain);
    warm_start_release(pair->priced);
    free(pair);
}

static const struct warm_start *earlier_start(const struct contest *contest, bool priced)
{
    const struct situation *situation = contest->workspace->situation;
    const struct warm_pair *pair = (const struct warm_pair *)situation->warm;
    /* On observed demand a round must not depend on those before it. */
    if (!pair || (situation->forecast && situation->policy->demand == DEMAND_OBSERVED)) {
        return NULL;
    }
    const struct warm_start *own = priced ? pair->priced : pair->plain;
    return own ? own : priced ? pair->plain : pair->priced;
}

static void keep_start(struct contest *contest, bool priced, const struct warm_start *warm)
{
    struct warm_pair *pair = (struct warm_pair *)contest->warm;
    if (!pair) {
        pair = NEW(struct warm_pair);
        pair->head.destroy = warm_pair_destroy;
        contest->warm = &pair->head;
    }
    *(priced ? &pair->priced : &pair->plain) = warm_start_retain(warm);
}

bool solver_is_prover(const struct solver *solver)
{
    return solver == &lagrange_solver;
}

static double now(const struct contest *contest)
{
    return situation_clock(contest->workspace->situation);
}

static enum planning_order order(const struct contest *contest)
{
    return situation_order(contest->workspace->situation);
}

static bool contest_cancelled(const struct contest *contest)
{
    return order(contest) == PLANNING_CANCEL;
}

static bool should_stop(void *data)
{
    struct contest *contest = data;
    bool timed = contest->workspace->situation->watch.clock != NULL;
    if (!contest->stopped &&
        (order(contest) != PLANNING_GO_ON || (timed && now(contest) >= contest->deadline))) {
        contest->stopped = true;
    }
    return contest->stopped;
}

static void show_progress(void *data, double cost, double lower_bound)
{
    const struct contest *contest = data;
    const struct planning_watch *watch = &contest->workspace->situation->watch;
    const struct problem *problem = contest->workspace->problem;
    if (watch->progress && contest->running) {
        double no_cache_cost = problem->no_cache_total / fmax(problem->total_weight, 1e-300);
        watch->progress(watch->data, &(struct planning_progress){
                                         .solver = contest->running,
                                         .seconds = now(contest) - contest->started,
                                         .mean_cost = cost,
                                         .lower_bound = lower_bound,
                                         .gap = optimality_gap(cost, lower_bound, no_cache_cost),
                                     });
    }
}

static struct solver_watch watch_until(struct contest *contest, double deadline)
{
    contest->deadline = deadline;
    contest->stopped = false;
    return (struct solver_watch){should_stop, show_progress, contest};
}

struct solver_watch contest_overtime(struct contest *contest)
{
    return watch_until(contest, contest->end - contest->closing / 2);
}

static void leave_for_closing(struct contest *contest, double seconds)
{
    double whole = contest->end - contest->started;
    contest->closing =
        fmax(contest->closing, fmin(CLOSING_MOST * whole, CLOSING_LEAST * whole + seconds));
}

static double after_share(const struct contest *contest, double share)
{
    double start = now(contest);
    return start + share * (contest->end - contest->closing - start);
}

static struct solver_context context_until(struct contest *contest, double deadline)
{
    const struct policy *policy = contest->workspace->policy;
    return (struct solver_context){
        .settings = policy->options.items,
        .setting_count = policy->options.count,
        .seed = policy->seed,
        .workers = contest->workspace->situation->workers,
        .watch = watch_until(contest, deadline),
        .target_gap = policy->target_gap,
    };
}

static void take_proof(struct contest *contest, struct solution *solution, bool priced)
{
    double *bound = priced ? &contest->priced_bound : &contest->lower_bound;
    *bound = fmax(*bound, solution->lower_bound);
    if (!contest->shadow_prices) {
        contest->shadow_prices = solution->shadow_prices;
        solution->shadow_prices = NULL;
    }
    keep_start(contest, priced, solution->warm);
}

static void run_entrant(struct contest *contest, struct entrant *entrant, double deadline)
{
    if (contest_cancelled(contest)) {
        return;
    }
    bool prover = solver_is_prover(entrant->solver);
    struct solver_context context = context_until(contest, deadline);
    context.fills = contest->fills;
    context.warm = prover ? earlier_start(contest, contest->fills) : NULL;
    contest->running = entrant->solver->name;
    struct solution solution = {0};
    double start = now(contest);
    if (isfinite(contest->least_cost) && should_stop(contest)) {
        /* There is a candidate already, and even setting out takes time. */
        solution.placement = placement_new(contest->workspace->problem);
    } else {
        entrant->solver->solve(contest->workspace->problem, &context, &solution);
    }
    double solved = now(contest);
    entrant->seconds = solved - start;
    entrant->cut_short = contest->stopped;
    entrant->placement = solution.placement;
    solution.placement = NULL;
    if (prover) {
        take_proof(contest, &solution, contest->fills);
    }
    solution_free(&solution);
    if (contest_cancelled(contest)) {
        return;
    }
    entrant->metrics = evaluate(entrant->placement, NULL, context.workers);
    leave_for_closing(contest, SCORINGS_TO_CLOSE * (now(contest) - solved));
    entrant->fill_cost = contest->fills ? fills_mean_cost(contest->fills, entrant->placement) : 0;
    contest->least_cost = fmin(contest->least_cost, entrant->metrics.mean_cost);
    show_progress(contest, entrant->metrics.mean_cost + entrant->fill_cost,
                  contest->fills ? contest->priced_bound : contest->lower_bound);
}

static void run_bound(struct contest *contest, double deadline)
{
    struct solver_context context = context_until(contest, deadline);
    if (contest->workspace->situation->skip_bound || should_stop(contest)) {
        return;
    }
    context.bound_only = true;
    context.warm = earlier_start(contest, false);
    contest->running = NULL;
    struct solution solution = {0};
    lagrange_solver.solve(contest->workspace->problem, &context, &solution);
    contest->bounded = !contest->stopped;
    take_proof(contest, &solution, false);
    solution_free(&solution);
}

void contest_bound(struct contest *contest)
{
    run_bound(contest, contest->end);
}

static void run_others(struct contest *contest, size_t count, double share)
{
    double end = after_share(contest, share);
    for (size_t i = 0; i < contest->entrant_count; i++) {
        if (!solver_is_prover(contest->entrants[i].solver)) {
            /* Twice an even share, as most finish early and a solver cut short is of little use. */
            double start = now(contest);
            run_entrant(contest, &contest->entrants[i],
                        start + (end - start) * 2 / (double)(count-- + 1));
        }
    }
}

static void choose_winner(struct contest *contest)
{
    double least = INFINITY;
    for (size_t i = 0; i < contest->entrant_count; i++) {
        const struct entrant *entrant = &contest->entrants[i];
        double total = entrant->metrics.mean_cost + entrant->fill_cost;
        if (!contest->winner || total < least) {
            contest->winner = entrant;
            least = total;
        }
    }
}

void contest_run(struct contest *contest)
{
    const struct policy *policy = contest->workspace->policy;
    struct entrant *prover = NULL;
    for (size_t i = 0; i < policy->solver_count; i++) {
        contest->entrants[i].solver = policy->solvers[i];
        prover = solver_is_prover(policy->solvers[i]) ? &contest->entrants[i] : prover;
    }
    contest->entrant_count = policy->solver_count;
    contest->least_cost = INFINITY;
    /* Until a scoring has been timed, posing the problem is the measure of its size. */
    leave_for_closing(contest, 2 * (now(contest) - contest->started));

    if (prover) {
        double share = contest->entrant_count > 1 ? PROVER_BEFORE_OTHERS : 1;
        double deadline = after_share(contest, share);
        if (contest->fills) {
            run_bound(contest, after_share(contest, share * BOUND_BEFORE_PROVER));
        }
        run_entrant(contest, prover, deadline);
        run_others(contest, contest->entrant_count - 1, 1);
    } else {
        bool bounding = !contest->workspace->situation->skip_bound;
        run_others(contest, contest->entrant_count, bounding ? OTHERS_BEFORE_BOUND : 1);
        run_bound(contest, after_share(contest, 1));
    }
    choose_winner(contest);
}

void contest_free(struct contest *contest)
{
    for (size_t i = 0; i < contest->entrant_count; i++) {
        placement_free(contest->entrants[i].placement);
    }
    free(contest->shadow_prices);
    warm_start_release(contest->warm);
}
