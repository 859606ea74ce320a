/* Problems too large to enumerate: gaps, stopping, and warm starts. */
#include "solvers/lagrange/lagrange.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

enum {
    NODES = 45,
    CONTENTS = 150,
};

static struct solution solve(const struct problem *problem, struct solver_context context)
{
    struct solution solution = {0};
    context.target_gap = 0.005;
    lagrange_solver.solve(problem, &context, &solution);
    assert_true(placement_check(solution.placement, &(struct error){0}));
    assert_at_most(solution.lower_bound, evaluate(solution.placement, NULL, NULL).mean_cost);
    return solution;
}

static double gap_of(const struct solution *solution)
{
    struct metrics metrics = evaluate(solution->placement, NULL, NULL);
    return optimality_gap(metrics.mean_cost, solution->lower_bound, metrics.no_cache_cost);
}

static void gaps_are_small_on_problems_of_every_kind(void **state)
{
    (void)state;
    for (uint64_t seed = 100; seed < 160; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, CONTENTS);
        struct solution solution = solve(made->problem, (struct solver_context){0});
        /* With sizes, the bound counts parts of contents that no placement can hold. */
        assert_at_most(gap_of(&solution),
                       made->problem->topology->unit == UNIT_BYTES ? 0.04 : 0.01);
        solution_free(&solution);
        random_problem_free(made);
    }
}

static bool count_down(void *data)
{
    return --*(int *)data < 0;
}

static void a_stop_at_any_moment_leaves_a_valid_plan_and_warm_start(void **state)
{
    (void)state;
    for (uint64_t seed = 200; seed < 208; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, CONTENTS);
        struct solution full = solve(made->problem, (struct solver_context){0});
        double best_known = evaluate(full.placement, NULL, NULL).mean_cost;
        for (int moment = 0; moment < 300; moment += 1 + moment / 3) {
            int left = moment;
            struct solution cut =
                solve(made->problem, (struct solver_context){.watch = {count_down, .data = &left}});
            assert_at_most(cut.lower_bound, best_known);
            struct solution resumed =
                solve(made->problem, (struct solver_context){.warm = cut.warm});
            assert_at_most(gap_of(&resumed), gap_of(&full) + 0.01);
            solution_free(&resumed);
            solution_free(&cut);
        }
        solution_free(&full);
        random_problem_free(made);
    }
}

struct reports {
    int count;
    double cost;
    double bound;
};

static void check_progress(void *data, double cost, double bound)
{
    struct reports *reports = data;
    assert_true(reports->count == 0 || (cost <= reports->cost && bound >= reports->bound));
    *reports = (struct reports){reports->count + 1, cost, bound};
}

static void a_warm_start_needs_fewer_steps_and_progress_is_monotone(void **state)
{
    (void)state;
    int steps[2] = {0};
    for (uint64_t seed = 300; seed < 312; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, CONTENTS);
        struct solution solutions[2] = {0};
        for (int i = 0; i < 2; i++) {
            struct reports reports = {0};
            struct solver_context context = {.watch = {NULL, check_progress, &reports}};
            context.warm = solutions[0].warm;
            solutions[i] = solve(made->problem, context);
            steps[i] += reports.count;
        }
        assert_at_most(evaluate(solutions[1].placement, NULL, NULL).mean_cost,
                       evaluate(solutions[0].placement, NULL, NULL).mean_cost + 1e-9);
        solution_free(&solutions[0]);
        solution_free(&solutions[1]);
        random_problem_free(made);
    }
    assert_true(steps[1] * 3 < steps[0]);
}

static void a_warm_start_from_another_problem_does_no_harm(void **state)
{
    (void)state;
    struct solution last = {0};
    for (uint64_t seed = 400; seed < 700; seed++) {
        /* So few names that most recur, on other networks and under other rules. */
        struct random_problem *made = random_problem_new(seed, 12, 3);
        struct solution cold = solve(made->problem, (struct solver_context){0});
        struct solution warm = solve(made->problem, (struct solver_context){.warm = last.warm});
        assert_at_most(warm.lower_bound, evaluate(cold.placement, NULL, NULL).mean_cost);
        warm_start_release(last.warm);
        last.warm = warm_start_retain(warm.warm);
        solution_free(&warm);
        solution_free(&cold);
        random_problem_free(made);
    }
    solution_free(&last);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gaps_are_small_on_problems_of_every_kind),
        cmocka_unit_test(a_stop_at_any_moment_leaves_a_valid_plan_and_warm_start),
        cmocka_unit_test(a_warm_start_needs_fewer_steps_and_progress_is_monotone),
        cmocka_unit_test(a_warm_start_from_another_problem_does_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
