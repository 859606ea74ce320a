/* What each solver chooses, on networks small enough to work out on paper. */
#include "solvers/table.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

/* `option` and `value` may be NULL. */
static struct placement *solve(const struct problem *problem, const char *solver,
                               const char *option, const char *value)
{
    struct error err;
    struct solver_setting setting = {option ? solver_option_find(option, &err) : NULL, 0};
    assert_true(!option || solver_option_parse(setting.option, value, &setting.value, &err));
    struct solver_context context = {.settings = &setting, .setting_count = option != NULL};
    struct solution solution = {0};
    solver_find(solver, &err)->solve(problem, &context, &solution);
    return solution.placement;
}

static void expect_with(const struct problem *problem, const char *solver, const char *option,
                        const char *value, const char *copies)
{
    struct placement *found = solve(problem, solver, option, value);
    struct placement *expected = build_placement(problem, copies);
    if (!placements_equal(found, expected)) {
        fail_msg("%s did not choose %s", solver, copies);
    }
    placement_free(found);
    placement_free(expected);
}

static void expect(const struct problem *problem, const char *solver, const char *copies)
{
    expect_with(problem, solver, NULL, NULL, copies);
}

static struct problem_settings on_path(uint64_t budget)
{
    struct problem_settings settings = problem_defaults();
    settings.routing.kind = ROUTING_ON_PATH;
    settings.budget = budget;
    return settings;
}

static void greedy_lets_the_heavier_direction_set_the_order(void **state)
{
    (void)state;
    /* Both want /e/1 most. West sends more east than it receives, so it goes first. */
    struct problem_settings settings = on_path(NO_BUDGET);
    struct problem *problem = build_problem(
        build_topology(UNIT_ITEMS, "east=1 west=1", "west-east", "east=3:/e/ west=3:/w/"),
        "west:/e/1=10 west:/e/2=6 east:/w/1=5", &settings);
    expect(problem, "greedy", "west:/e/1 east:/e/2");
    expect(problem, "local", "west:/e/1 east:/w/1");
    problem_free(problem);
}

static void sizes_count_against_a_content(void **state)
{
    (void)state;
    struct problem *problem = build_problem(build_topology(UNIT_BYTES, "r=10", "", "r=5"),
                                            "r:big=10,10 r:x=7,5 r:y=6,5 r:unsized=99", NULL);
    static const char *const solvers[] = {"cpat", "greedy", "lam", "lchp", "hchp", "pcc", "local"};
    for (size_t i = 0; i < LENGTH_OF(solvers); i++) {
        expect(problem, solvers[i], "r:x r:y");
    }
    problem_free(problem);
}

static void lam_looks_past_a_poor_copy_to_a_good_one(void **state)
{
    (void)state;
    /* The copies of x gain 60, 10 and 20. A copy of y or z gains 12. */
    struct problem_settings settings = on_path(3);
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "m=3 a=3 b=3 c=3", "m-a m-b m-c", "m=2"),
                      "a:x=10 b:x=10 c:x=10 a:y=4 b:z=4", &settings);
    expect(problem, "lam", "a:x b:x c:x");
    expect_with(problem, "lam", "lam.lookahead", "1", "m:x a:y b:z");
    problem_free(problem);
}

static void lam_keeps_copies_within_the_hop_limit(void **state)
{
    (void)state;
    struct problem_settings settings = problem_defaults();
    settings.budget = 1;
    for (uint32_t hops = 1; hops <= 2; hops++) {
        settings.routing.max_hops = hops;
        struct problem *problem =
            build_problem(build_topology(UNIT_ITEMS, "m=1 p q a=1 b=1", "m-p m-q p-a q-b", "m=9"),
                          "a:x=3 b:x=2", &settings);
        expect(problem, "lam", hops == 1 ? "a:x" : "m:x");
        problem_free(problem);
    }
}

static void centrality_decides_who_takes_the_most_popular(void **state)
{
    (void)state;
    struct problem_settings settings = problem_defaults();
    settings.routing.max_hops = 1;
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "hub=1 a=1 b=1 c=1", "hub-a hub-b hub-c", "hub=5"),
                      "hub:x=9 hub:y=5 hub:z=2", &settings);
    for (const char *const *measure = solver_find("lchp", &(struct error){0})->options->choices;
         *measure; measure++) {
        expect_with(problem, "lchp", "lchp.centrality", *measure, "a:x b:x c:x hub:y");
        expect_with(problem, "hchp", "hchp.centrality", *measure, "hub:x a:y b:y c:y");
    }
    problem_free(problem);
}

static void cache_centrality_counts_capacity_and_not_links(void **state)
{
    (void)state;
    /* a has more links, and b is next to more cache. */
    struct problem_settings settings = problem_defaults();
    settings.routing.max_hops = 1;
    struct problem *problem = build_problem(
        build_topology(UNIT_ITEMS, "a=1 b=1 store=1 p q", "a-b b-store a-p a-q", "a=5"),
        "a:x=9 a:y=5", &settings);
    expect(problem, "lchp", "a:x b:y");
    expect_with(problem, "lchp", "lchp.centrality", "degree", "b:x a:y");
    problem_free(problem);
}

static void on_path_lchp_ignores_a_sibling(void **state)
{
    (void)state;
    struct problem_settings settings = on_path(NO_BUDGET);
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "a=1 b=1 m=1", "m-a m-b", "m=5"),
                      "a:x=9 b:x=9 a:y=5", &settings);
    expect(problem, "lchp", "a:x b:x m:y");
    problem_free(problem);
}

static void pcc_splits_between_hot_and_different(void **state)
{
    (void)state;
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "m a=2 b=2", "m-a m-b", "m=9"),
                      "a:w=9 b:w=9 a:x=6 b:x=6 a:y=4 b:y=4 a:z=3 b:z=3", NULL);
    static const struct {
        const char *split;
        double hit_ratio;
    } cases[] = {{"1", 15.0 / 22}, {"0.5", 19.0 / 22}, {"0", 1}, {"-1", 1}};
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct placement *placement = solve(problem, "pcc", "pcc.hotspot", cases[i].split);
        assert_near(evaluate(placement, NULL, NULL).hit_ratio, cases[i].hit_ratio, 1e-9);
        placement_free(placement);
    }
    problem_free(problem);
}

static void the_sizing_baselines_divide_the_budget(void **state)
{
    (void)state;
    struct problem_settings settings = on_path(12);
    settings.resize = true;
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "m=1 a=1 b=1", "m-a m-b", "m=2"),
                      "a:1 a:2 a:3 a:4 a:5 a:6 a:7 a:8 b:s b:t b:u b:v b:w b:x b:y b:z", &settings);
    static const struct {
        const char *solver;
        uint64_t used[3];
    } cases[] = {{"uniform", {4, 4, 4}}, {"degree", {6, 3, 3}}, {"edge", {0, 6, 6}}};
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct placement *placement = solve(problem, cases[i].solver, NULL, NULL);
        assert_memory_equal(placement->used, cases[i].used, sizeof cases[i].used);
        placement_free(placement);
    }
    problem_free(problem);
}

static void random_draws_evenly_by_its_seed(void **state)
{
    (void)state;
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "r=1", "", "r=5"), "r:x=100 r:y r:z", NULL);
    int chosen[3] = {0};
    for (uint64_t seed = 0; seed < 900; seed++) {
        struct solution solution = {0};
        solver_find("random", &(struct error){0})
            ->solve(problem, &(struct solver_context){.seed = seed}, &solution);
        for (uint32_t c = 0; c < 3; c++) {
            chosen[c] += placement_holds(solution.placement, c, 0);
        }
        solution_free(&solution);
    }
    for (uint32_t c = 0; c < 3; c++) {
        assert_in_range(chosen[c], 250, 350);
    }
    problem_free(problem);
}

static void wrong_names_and_values_are_refused_with_the_right_ones(void **state)
{
    (void)state;
    struct error err;
    double value;
    assert_null(solver_find("CPAT", &err));
    assert_contains(err.message, "cpat, greedy, lam");
    assert_null(solver_option_find("swaps", &err));
    assert_contains(err.message, "cpat.swaps");
    static const char *const wrong[] = {"", "1.5", "-2", "nan", "inf", "10x"};
    for (size_t i = 0; i < LENGTH_OF(wrong); i++) {
        assert_false(
            solver_option_parse(solver_option_find("cpat.swaps", &err), wrong[i], &value, &err));
        assert_contains(err.message, "cpat.swaps must be a whole number from -1");
    }
    assert_false(
        solver_option_parse(solver_option_find("lchp.centrality", &err), "1", &value, &err));
    assert_contains(err.message, "cache, degree, closeness, betweenness, eigenvector");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(greedy_lets_the_heavier_direction_set_the_order),
        cmocka_unit_test(sizes_count_against_a_content),
        cmocka_unit_test(lam_looks_past_a_poor_copy_to_a_good_one),
        cmocka_unit_test(lam_keeps_copies_within_the_hop_limit),
        cmocka_unit_test(centrality_decides_who_takes_the_most_popular),
        cmocka_unit_test(cache_centrality_counts_capacity_and_not_links),
        cmocka_unit_test(on_path_lchp_ignores_a_sibling),
        cmocka_unit_test(pcc_splits_between_hot_and_different),
        cmocka_unit_test(the_sizing_baselines_divide_the_budget),
        cmocka_unit_test(random_draws_evenly_by_its_seed),
        cmocka_unit_test(wrong_names_and_values_are_refused_with_the_right_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
