/* The bound and the placement, against the optimum found by trying every placement. */
#include "solvers/lagrange/lagrange.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

enum {
    NODES = 5,
    CONTENTS = 5,
    SUBSETS = 1 << NODES,
};

struct enumeration {
    const struct problem *problem;
    double cost[CONTENTS + 1][SUBSETS]; /* by content and set of holders; infinite if not allowed */
    double least_from[CONTENTS + 2];    /* of the contents from this one on, were room free */
    uint64_t used[NODES];
    double best;
};

static double subset_cost(const struct problem *problem, const struct fills *fills,
                          uint32_t content, unsigned subset)
{
    uint32_t holders[NODES];
    size_t count = 0;
    double cost = 0;
    for (uint32_t v = 0; v < NODES; v++) {
        bool held = subset >> v & 1;
        bool exists = v < problem->topology->node_count;
        if (held ? !exists || !problem_allows(problem, content, v)
                 : exists && problem_is_pinned(problem, content, v)) {
            return INFINITY;
        }
        if (held) {
            holders[count++] = v;
            cost += fills ? fill_price(fills, content, v) : 0;
        }
    }
    struct service services[NODES];
    evaluate_content(problem, content, holders, count, services);
    for (uint32_t e = 0; e < problem->contents[content].entry_count; e++) {
        cost += problem->contents[content].entries[e].weight * services[e].cost;
    }
    return cost / problem->total_weight;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as there are contents */
static void enumerate(struct enumeration *all, uint32_t content, double cost, uint64_t used)
{
    const struct problem *problem = all->problem;
    if (cost + all->least_from[content] >= all->best) {
        return;
    }
    if (content == problem->content_count) {
        all->best = cost;
        return;
    }
    uint64_t size = problem->contents[content].size;
    for (unsigned subset = 0; subset < SUBSETS; subset++) {
        uint64_t total = used + size * (uint64_t)__builtin_popcount(subset);
        if (isinf(all->cost[content][subset]) || total > problem->budget) {
            continue;
        }
        bool fits = true;
        for (uint32_t v = 0; v < problem->topology->node_count; v++) {
            all->used[v] += size * (subset >> v & 1);
            fits = fits && all->used[v] <= problem->room[v];
        }
        if (fits) {
            enumerate(all, content + 1, cost + all->cost[content][subset], total);
        }
        for (uint32_t v = 0; v < problem->topology->node_count; v++) {
            all->used[v] -= size * (subset >> v & 1);
        }
    }
}

static double optimum(const struct problem *problem, const struct fills *fills)
{
    struct enumeration all = {problem, .best = INFINITY};
    for (uint32_t c = problem->content_count; c-- > 0;) {
        double least = INFINITY;
        for (unsigned subset = 0; subset < SUBSETS; subset++) {
            all.cost[c][subset] = subset_cost(problem, fills, c, subset);
            least = fmin(least, all.cost[c][subset]);
        }
        all.least_from[c] = all.least_from[c + 1] + least;
    }
    enumerate(&all, 0, 0, 0);
    return all.best;
}

/* Problems whose pins fit the tables above, and that have some demand. */
static bool is_enumerable(const struct problem *problem)
{
    return problem->total_weight > 0 && problem->content_count <= CONTENTS + 1;
}

static void check_against_enumeration(uint64_t first_seed, unsigned count, bool with_fills)
{
    unsigned tried = 0;
    unsigned optimal = 0;
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, CONTENTS);
        const struct problem *problem = made->problem;
        if (is_enumerable(problem)) {
            struct rng rng = {seed};
            struct placement *in_force = random_placement(problem, &rng);
            struct fills fills = {in_force, 10 * rng_unit(&rng), 0.25};
            struct solver_context context = {.seed = seed, .fills = with_fills ? &fills : NULL};
            struct solution solution = {0};
            lagrange_solver.solve(problem, &context, &solution);

            double best = optimum(problem, context.fills);
            double cost = evaluate(solution.placement, NULL, NULL).mean_cost +
                          (with_fills ? fills_mean_cost(&fills, solution.placement) : 0);
            assert_true(placement_check(solution.placement, &(struct error){0}));
            assert_at_most(solution.lower_bound, best);
            assert_at_most(best, cost + 1e-12);
            tried++;
            optimal += cost <= best + 1e-6;
            solution_free(&solution);
            placement_free(in_force);
        }
        random_problem_free(made);
    }
    print_message("%u of %u optimal\n", optimal, tried);
    assert_true(tried > count * 0.8);
    assert_true(optimal > tried * 0.97);
}

static void the_optimum_lies_between_bound_and_cost(void **state)
{
    (void)state;
    check_against_enumeration(0, 3000, false);
}

static void so_it_does_with_fills_counted(void **state)
{
    (void)state;
    check_against_enumeration(100000, 1500, true);
}

static void a_bound_alone_is_true_and_close(void **state)
{
    (void)state;
    unsigned tried = 0;
    unsigned close = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, CONTENTS);
        const struct problem *problem = made->problem;
        if (is_enumerable(problem) && problem->topology->unit == UNIT_ITEMS) {
            struct solution solution = {0};
            lagrange_solver.solve(problem, &(struct solver_context){.bound_only = true}, &solution);
            double best = optimum(problem, NULL);
            double no_cache_cost = problem->no_cache_total / problem->total_weight;
            assert_at_most(solution.lower_bound, best);
            tried++;
            close += optimality_gap(best, solution.lower_bound, no_cache_cost) < 0.005;
            solution_free(&solution);
        }
        random_problem_free(made);
    }
    assert_true(tried > 100 && close > tried * 0.95);
}

static void shadow_prices_are_what_the_next_copy_would_save(void **state)
{
    (void)state;
    /* Of 100 requests, a holds /x (saving 50 * 3), and would next hold /y (30 * 3). */
    struct topology *topology = build_topology(UNIT_ITEMS, "a=1 b o", "a-b b-o=2", "o");
    struct problem *problem = build_problem(topology, "a:/x=50 a:/y=30 a:/z=20", NULL);
    struct solution solution = {0};
    lagrange_solver.solve(problem, &(struct solver_context){0}, &solution);
    assert_near(solution.shadow_prices[node_named(topology, "a")], 0.9, 1e-3);
    assert_near(solution.shadow_prices[node_named(topology, "b")], 0.6, 1e-9);
    assert_near(solution.shadow_prices[node_named(topology, "o")], 0, 1e-9);
    solution_free(&solution);
    problem_free(problem);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_optimum_lies_between_bound_and_cost),
        cmocka_unit_test(so_it_does_with_fills_counted),
        cmocka_unit_test(a_bound_alone_is_true_and_close),
        cmocka_unit_test(shadow_prices_are_what_the_next_copy_would_save),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
