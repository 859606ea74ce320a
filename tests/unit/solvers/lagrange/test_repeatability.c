/* Neither the number of threads nor the width of the vectors changes a result. */
#include "solvers/lagrange/lagrange.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

static struct solution solve(const struct problem *problem, struct solver_context context)
{
    struct solution solution = {0};
    context.target_gap = 0.005;
    lagrange_solver.solve(problem, &context, &solution);
    return solution;
}

static void assert_same_result(const struct problem *problem, const struct solution *expected,
                               struct solver_context context)
{
    struct solution solution = solve(problem, context);
    assert_true(placements_equal(solution.placement, expected->placement));
    assert_true(solution.lower_bound == expected->lower_bound);
    solution_free(&solution);
}

static void threads_and_vector_widths_change_nothing(void **state)
{
    (void)state;
    struct workers *workers = workers_new(3);
    for (uint64_t seed = 0; seed < 12; seed++) {
        struct random_problem *made = random_problem_new(seed, 90, 150);
        struct solution cold = solve(made->problem, (struct solver_context){0});
        assert_same_result(made->problem, &cold, (struct solver_context){.workers = workers});
        const struct solver_option *vectors = lagrange_solver.options;
        for (int choice = 1; vectors->choices[choice]; choice++) {
            struct solver_setting setting = {vectors, choice};
            assert_same_result(made->problem, &cold,
                               (struct solver_context){.settings = &setting, .setting_count = 1});
        }
        struct solution warm = solve(made->problem, (struct solver_context){.warm = cold.warm});
        assert_same_result(made->problem, &warm,
                           (struct solver_context){.warm = cold.warm, .workers = workers});
        solution_free(&warm);
        solution_free(&cold);
        random_problem_free(made);
    }
    workers_free(workers);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_and_vector_widths_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
