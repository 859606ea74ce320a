/*
 * The relaxation gives the bound, and a fractional placement. A dive makes that nearly whole, by
 * pushing each share ever harder toward 0 or 1 while radii and prices keep adapting; what is left
 * is rounded and improved by exchanges. Each attempt takes twice the steps of the last.
 *
 * Effort is counted in steps, never in time, so the result is the same on every machine.
 */
#include "solvers/lagrange/search.h"

#include "solvers/base/rng.h"
#include "solvers/lagrange/exchange.h"
#include "solvers/lagrange/memento.h"
#include "solvers/lagrange/shadow.h"
#include "solvers/model/evaluator.h"

enum {
    FIRST_STEPS = 10, /* before a first placement, in case time is short */
    WARM_STEPS = 3,
    ATTEMPT_STEPS = 24,
    DIVE_STEPS = 14,
    SLOW_DIVE_STEPS = 60,
    ATTEMPTS_MAX = 8,
    /* Until passes times requests reach this (some 30 ms), a search goes on though it stalls. */
    CHEAP_WORK = 5000000,
    CHEAP_STEP_WORK = 2000, /* what a step costs beside its requests */
    TINY_REQUESTS = 300,
    TINY_PRICE_STEPS = 400,
};

#define PUSH_FIRST 0.01
#define PUSH_LAST 0.4
/* Single precision cannot prove a smaller gap. */
#define GAP_MIN 1e-5
#define GAP_USUAL 1e-3
/* An attempt has stalled if it closes less than this share of the gap, or less than the target. */
#define PROGRESS_MIN 0.05
/* A warm search may end this far above the gap where the last full one stalled... */
#define SETTLED_SLACK 1.5
/* ...but never at more than this many times the target. */
#define SETTLED_TARGETS_MAX 5

struct search {
    struct instance *instance;
    const struct solver_context *context;
    struct relaxation relaxation;
    struct assignment assignment;
    struct exchange exchange;
    struct snapshot snapshot;
    struct layout best;
    struct rng rng;

    double saving;       /* of the best placement */
    double saving_bound; /* no placement saves more */
    double *room_price;  /* by cache, when that was proven */
    double budget_price;
    double target;
    double settled_gap;
    double work;
    bool dived;
    bool unrounded; /* the relaxation has moved since a placement was made from it */
};

static double lower_bound(const struct search *search)
{
    return instance_cost_below(search->instance, search->saving_bound);
}

static double current_gap(const struct search *search)
{
    const struct problem *problem = search->instance->problem;
    return optimality_gap(search->instance->base_cost - search->saving, lower_bound(search),
                          problem->no_cache_total / problem->total_weight);
}

static bool finished(const struct search *search)
{
    /* The margin covers the evaluator's figure, which is in double precision. */
    return current_gap(search) <= search->target - GAP_MIN / 2 ||
           solver_should_stop(search->context);
}

static void report(const struct search *search)
{
    const struct solver_watch *watch = &search->context->watch;
    if (watch->progress) {
        watch->progress(watch->data, search->instance->base_cost - search->saving,
                        lower_bound(search));
    }
}

static void keep_prices(struct search *search)
{
    search->budget_price = search->relaxation.budget_price;
    memcpy(search->room_price, search->relaxation.room_price,
           search->instance->cache_count * sizeof(double));
}

static void step(struct search *search)
{
    double bound = relaxation_step(&search->relaxation);
    search->unrounded = true;
    search->work += (double)search->instance->request_count + CHEAP_STEP_WORK;
    if (bound < search->saving_bound) {
        search->saving_bound = bound;
        keep_prices(search);
    }
    report(search);
}

static void relax(struct search *search, unsigned steps)
{
    for (unsigned i = 0; i < steps && !finished(search); i++) {
        step(search);
    }
}

static void keep_if_best(struct search *search)
{
    double saving = assignment_saving(&search->assignment);
    if (saving > search->saving) {
        search->saving = saving;
        layout_take(&search->best, &search->assignment);
        report(search);
    }
}

/* Makes the assignment keep the limits; with `improve`, as good as exchanges can. */
static void settle(struct search *search, bool improve)
{
    double enough = search->saving_bound * fmax(search->target, GAP_USUAL) * PROGRESS_MIN;
    exchange_begin(&search->exchange, search->relaxation.unit_price);
    keep_if_best(search);
    for (bool more = improve; more && !solver_should_stop(search->context);) {
        more = exchange_pass(&search->exchange, enough);
        search->work += (double)search->instance->request_count;
        keep_if_best(search);
        more = more && (search->work < CHEAP_WORK || !finished(search));
    }
}

/* For shares of any size: each becomes a copy with that chance, and an item gets as many copies as
 * its shares add up to. */
static void sample_shares(struct search *search)
{
    assignment_clear(&search->assignment);
    for (uint32_t i = 0; i < search->instance->item_count; i++) {
        struct shares shares = search->relaxation.shares[i];
        double sum = rng_unit(&search->rng);
        for (uint32_t s = 0; s < shares.count; s++) {
            sum += shares.items[s].amount;
            if (sum >= 1) {
                sum -= 1;
                assignment_offer(&search->assignment, i, shares.items[s].cache);
            }
        }
    }
    search->unrounded = false;
}

/* For shares that are nearly whole. */
static void round_shares(struct search *search)
{
    assignment_clear(&search->assignment);
    for (uint32_t i = 0; i < search->instance->item_count; i++) {
        struct shares shares = search->relaxation.shares[i];
        for (uint32_t s = 0; s < shares.count; s++) {
            if (shares.items[s].amount > 0.5F) {
                assignment_offer(&search->assignment, i, shares.items[s].cache);
            }
        }
    }
    search->unrounded = false;
}

static void dive(struct search *search, unsigned steps)
{
    struct relaxation *relaxation = &search->relaxation;
    snapshot_take(&search->snapshot, relaxation);
    relaxation->luck = rng_next(&search->rng);
    for (unsigned i = 1; i <= steps && !solver_should_stop(search->context); i++) {
        relaxation->push = (float)(PUSH_FIRST * pow(PUSH_LAST / PUSH_FIRST, (double)i / steps));
        step(search);
    }
    relaxation->push = 0;
    search->dived = true;
    if (solver_should_stop(search->context)) {
        sample_shares(search);
    } else {
        round_shares(search);
    }
    settle(search, true);
    snapshot_restore(&search->snapshot, relaxation);
}

static void start_from(struct search *search, const struct placement *placement)
{
    const struct instance *instance = search->instance;
    assignment_clear(&search->assignment);
    for (uint32_t i = 0; i < instance->item_count; i++) {
        const struct holders *holders = &placement->holders[instance->items[i].content];
        for (uint32_t h = 0; h < holders->count; h++) {
            assignment_offer(&search->assignment, i, instance->cache_of[holders->nodes[h]]);
        }
    }
}

/* The plan in force, else the last solve's placement, else a rough one in case time is short. */
static void find_first_placement(struct search *search, bool warm)
{
    const struct fills *fills = search->context->fills;
    bool in_force = fills && fills->in_force->copy_count > 0;
    relax(search, warm ? WARM_STEPS : FIRST_STEPS);
    if (in_force) {
        start_from(search, fills->in_force);
    } else if (!warm) {
        sample_shares(search);
    }
    settle(search, in_force || warm);
}

static void make_attempt(struct search *search, unsigned relaxing, unsigned diving)
{
    relax(search, relaxing);
    if (!finished(search)) {
        dive(search, diving);
    }
}

static void make_attempts(struct search *search)
{
    for (unsigned attempt = 0; !finished(search); attempt++) {
        double gap_before = current_gap(search);
        make_attempt(search, ATTEMPT_STEPS << attempt, DIVE_STEPS << attempt);
        double gap = current_gap(search);
        bool stalled = gap_before - gap < fmax(search->target, gap_before * PROGRESS_MIN);
        bool given_up = attempt + 1 == ATTEMPTS_MAX || (stalled && search->work > CHEAP_WORK);
        if (given_up && !finished(search)) {
            search->settled_gap = gap;
            return;
        }
    }
}

/* A rough placement can meet the target by luck; and under a budget, exchanges cannot move several
 * copies of an item at once, as a slow dive can. On a small problem that costs next to nothing. */
static void refine_cheaply(struct search *search)
{
    if (search->work < CHEAP_WORK && current_gap(search) > GAP_MIN / 2) {
        for (unsigned i = 0; i < ATTEMPT_STEPS && !solver_should_stop(search->context); i++) {
            step(search);
        }
        dive(search, SLOW_DIVE_STEPS);
    }
}

static void find_placement(struct search *search, bool warm)
{
    double settled =
        fmin(search->settled_gap * SETTLED_SLACK, search->target * SETTLED_TARGETS_MAX);
    search->target = fmax(search->target, settled);
    find_first_placement(search, warm);
    if (warm) {
        make_attempt(search, ATTEMPT_STEPS / 3, DIVE_STEPS / 2); /* often all that is needed */
    }
    make_attempts(search);
    if (!warm && (!search->dived || search->instance->budget != NO_BUDGET)) {
        refine_cheaply(search);
    }
    if (search->unrounded && solver_should_stop(search->context)) {
        sample_shares(search);
        settle(search, false);
    }
}

static void find_bound(struct search *search)
{
    for (unsigned attempt = 0; attempt < ATTEMPTS_MAX && !finished(search); attempt++) {
        double before = search->saving_bound;
        relax(search, ATTEMPT_STEPS);
        if (before - search->saving_bound < before * search->target && search->work > CHEAP_WORK) {
            return;
        }
    }
}

/* Any price between what the weakest copy saves and what the next would save proves the bound, and
 * in a tiny problem those are far apart. With a sliver more room, prices sink to the latter. */
static void lower_prices(struct search *search)
{
    const struct instance *instance = search->instance;
    if (instance->request_count > TINY_REQUESTS) {
        return;
    }
    double smallest = INFINITY;
    for (uint32_t i = 0; i < instance->item_count; i++) {
        smallest = fmin(smallest, instance->items[i].size);
    }
    search->relaxation.spare = smallest / 4;
    for (unsigned i = 0; i < TINY_PRICE_STEPS; i++) {
        if (solver_should_stop(search->context) || isinf(relaxation_step(&search->relaxation))) {
            return;
        }
    }
    keep_prices(search);
}

void search_run(struct instance *instance, struct solution *solution)
{
    const struct solver_context *context = instance->context;
    struct search search = {
        .instance = instance,
        .context = context,
        .rng = {context->seed},
        .saving_bound = instance->saving_max,
        .room_price = POOL_ARRAY(&instance->pool, double, instance->cache_count),
        .target = fmax(context->target_gap, GAP_MIN),
    };
    struct appraiser *appraisers = appraisers_new(instance);
    relaxation_init(&search.relaxation, instance, appraisers);
    assignment_init(&search.assignment, instance, appraisers);
    exchange_init(&search.exchange, instance, &search.assignment);
    bool warm = memento_recall(context->warm, instance, &search.relaxation, &search.assignment,
                               &search.settled_gap);
    if (context->bound_only) {
        find_bound(&search);
    } else {
        find_placement(&search, warm);
    }

    solution->placement = layout_placement(&search.best, instance);
    solution->lower_bound = lower_bound(&search);
    snapshot_take(&search.snapshot, &search.relaxation);
    lower_prices(&search);
    solution->shadow_prices =
        shadow_prices(instance, solution->placement, search.room_price, search.budget_price);
    solution->warm = memento_new(instance, &search.snapshot, &search.best, search.settled_gap);
    exchange_free(&search.exchange);
    assignment_free(&search.assignment);
    relaxation_free(&search.relaxation);
}
