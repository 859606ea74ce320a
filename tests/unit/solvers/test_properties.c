/* What every solver in the table owes, on seeded random problems of every kind. */
#include "solvers/table.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

static struct placement *solve(const struct solver *solver, const struct problem *problem,
                               const struct solver_context *context)
{
    struct solution solution = {0};
    solver->solve(problem, context, &solution);
    struct placement *placement = solution.placement;
    solution.placement = NULL;
    solution_free(&solution);
    return placement;
}

/* Adds the copies up afresh, and does not trust the placement's own sums. */
static void check_limits(const struct solver *solver, const struct placement *placement,
                         uint64_t seed)
{
    const struct problem *problem = placement->problem;
    struct placement *recount = placement_new_empty(problem);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t i = 0; i < placement->holders[c].count; i++) {
            uint32_t node = placement->holders[c].nodes[i];
            assert_int_equal(problem->topology->nodes[node].state, NODE_ACTIVE);
            placement_force(recount, c, node);
        }
    }
    struct error err;
    if (!placement_check(recount, &err)) {
        fail_msg("%s, seed %d: %s", solver->name, (int)seed, err.message);
    }
    assert_int_equal(recount->copy_count, placement->copy_count);
    assert_int_equal(recount->total_used, placement->total_used);
    placement_free(recount);
}

/* Each option at its least, its most or its default, but with few enough steps for a test. */
static size_t draw_settings(const struct solver *solver, struct rng *rng,
                            struct solver_setting *settings)
{
    for (size_t i = 0; i < solver->option_count; i++) {
        const struct solver_option *option = &solver->options[i];
        double most = fmin(option->max, option->min + 100);
        double between = option->min + rng_unit(rng) * (most - option->min);
        double values[] = {option->min, most, option->whole ? round(between) : between,
                           option->fallback};
        settings[i] = (struct solver_setting){option, values[rng_below(rng, LENGTH_OF(values))]};
        assert_true(solver_option_check(option, settings[i].value, &(struct error){0}));
    }
    return solver->option_count;
}

static void no_solver_breaks_a_limit_or_a_rule(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct random_problem *made = random_problem_new(seed, 4 + seed % 9, 6 + seed % 17);
        struct rng rng = {seed};
        for (size_t s = 0; s < solver_count(); s++) {
            const struct solver *solver = solver_at(s);
            struct solver_setting settings[16];
            assert_true(solver->option_count <= LENGTH_OF(settings));
            struct solver_context context = {
                .settings = settings, .seed = seed, .target_gap = 0.05};
            context.setting_count = seed % 2 ? draw_settings(solver, &rng, settings) : 0;
            struct placement *placement = solve(solver, made->problem, &context);
            check_limits(solver, placement, seed);
            placement_free(placement);
        }
        random_problem_free(made);
    }
}

static void threads_do_not_change_a_placement(void **state)
{
    (void)state;
    struct workers *workers = workers_new(3);
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct random_problem *made = random_problem_new(seed, 24, 60);
        for (size_t s = 0; s < solver_count(); s++) {
            struct solver_context context = {.seed = seed, .target_gap = 0.05};
            struct placement *alone = solve(solver_at(s), made->problem, &context);
            context.workers = workers;
            struct placement *together = solve(solver_at(s), made->problem, &context);
            assert_true(placements_equal(alone, together));
            placement_free(alone);
            placement_free(together);
        }
        random_problem_free(made);
    }
    workers_free(workers);
}

static bool count_down(void *data)
{
    return --*(int *)data < 0;
}

static void a_solver_stopped_at_any_point_keeps_the_limits(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 120; seed++) {
        struct random_problem *made = random_problem_new(seed, 12, 40);
        for (size_t s = 0; s < solver_count(); s++) {
            int polls_left = (int)(seed % 30);
            struct solver_context context = {.seed = seed,
                                             .watch = {count_down, .data = &polls_left}};
            struct placement *placement = solve(solver_at(s), made->problem, &context);
            check_limits(solver_at(s), placement, seed);
            /* It winds down, rather than going on through its work with the answer ignored. */
            assert_true(polls_left > -100);
            placement_free(placement);
        }
        random_problem_free(made);
    }
}

static double cost_of_pins(const struct problem *problem)
{
    struct placement *pins = placement_new(problem);
    double cost = evaluate(pins, NULL, NULL).mean_cost;
    placement_free(pins);
    return cost;
}

/* Whether one more copy, anywhere that it fits, would lower the cost. */
static bool a_copy_would_help(struct placement *placement)
{
    const struct problem *problem = placement->problem;
    double cost = evaluate(placement, NULL, NULL).mean_cost;
    bool helps = false;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t i = 0; i < problem->cache_count && !helps; i++) {
            if (placement_add(placement, c, problem->caches[i])) {
                helps = evaluate(placement, NULL, NULL).mean_cost < cost - 1e-6;
                placement_remove(placement, c, problem->caches[i]);
            }
        }
    }
    return helps;
}

static void on_path_lam_leaves_no_useful_space(void **state)
{
    (void)state;
    const struct solver *lam = solver_find("lam", &(struct error){0});
    int improved = 0;
    for (uint64_t seed = 0; seed < 600; seed++) {
        struct random_problem *made = random_problem_new(seed, 10, 14);
        if (made->problem->routing.kind == ROUTING_ON_PATH) {
            struct placement *placement = solve(lam, made->problem, &(struct solver_context){0});
            improved += evaluate(placement, NULL, NULL).mean_cost < cost_of_pins(made->problem);
            if (a_copy_would_help(placement)) {
                fail_msg("seed %d", (int)seed);
            }
            placement_free(placement);
        }
        random_problem_free(made);
    }
    assert_true(improved > 150);
}

static double utility(const struct problem *problem, double swaps, double sigma2)
{
    struct error err;
    struct solver_setting settings[] = {{solver_option_find("cpat.swaps", &err), swaps},
                                        {solver_option_find("cpat.sigma2", &err), sigma2}};
    struct solver_context context = {.settings = settings, .setting_count = 2};
    struct placement *placement = solve(solver_find("cpat", &err), problem, &context);
    struct metrics metrics = evaluate(placement, NULL, NULL);
    placement_free(placement);
    return metrics.mean_cost - sigma2 * (isnan(metrics.fairness) ? 0 : metrics.fairness);
}

/* The swaps judge by differences; the evaluator judges the whole. */
static void more_swaps_never_raise_the_utility_of_cpat(void **state)
{
    (void)state;
    int improved = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct random_problem *made = random_problem_new(seed, 10, 20);
        double sigma2 = (double)(seed % 3) * 2;
        double first = utility(made->problem, 0, sigma2);
        double last = first;
        for (int swaps = 5; swaps < 500; swaps *= 3) {
            double next = utility(made->problem, swaps, sigma2);
            assert_at_most(next, last + 1e-9);
            last = next;
        }
        improved += last < first - 1e-6;
        random_problem_free(made);
    }
    assert_true(improved > 80);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_solver_breaks_a_limit_or_a_rule),
        cmocka_unit_test(threads_do_not_change_a_placement),
        cmocka_unit_test(a_solver_stopped_at_any_point_keeps_the_limits),
        cmocka_unit_test(on_path_lam_leaves_no_useful_space),
        cmocka_unit_test(more_swaps_never_raise_the_utility_of_cpat),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
