/* The numbers that the papers print, through the evaluator and the solvers. */
#include "solvers/base/buffer.h"
#include "solvers/table.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/testing.h"

static struct placement *solve(const char *name, const struct problem *problem)
{
    struct solution solution = {0};
    solver_find(name, &(struct error){0})->solve(problem, &(struct solver_context){0}, &solution);
    return solution.placement;
}

static struct problem_settings routed(enum routing_kind kind, uint32_t max_hops)
{
    struct problem_settings settings = problem_defaults();
    settings.routing = (struct routing){kind, max_hops};
    return settings;
}

static struct metrics metrics_of(const struct problem *problem, const char *copies)
{
    struct placement *placement = build_placement(problem, copies);
    struct metrics metrics = evaluate(placement, NULL, NULL);
    placement_free(placement);
    return metrics;
}

/* The names are "1" for the most popular, "2" and so on. */
static void add_zipf(struct buffer *demand, const char *router, int count, double exponent)
{
    for (int rank = 1; rank <= count; rank++) {
        buffer_printf(demand, "%s:%d=%.17g ", router, rank, pow(rank, -exponent));
    }
}

static void greedy_section_3(void **state)
{
    (void)state;
    struct problem_settings settings = routed(ROUTING_ON_PATH, NO_HOP_LIMIT);
    struct problem *problem = build_problem(
        build_topology(UNIT_ITEMS, "U1 U2 U3 R1=1 R2=1 C1", "U1-R1 U2-R1 U3-R2 R1-R2 R2-C1", "C1"),
        "U1:A=6 U1:B=4 U2:A=6 U2:B=4 U3:A=6 U3:B=4", &settings);
    struct placement *placement = solve("greedy", problem);
    const struct topology *topology = problem->topology;
    assert_true(
        placement_holds(placement, content_named(problem, "A"), node_named(topology, "R1")));
    assert_true(
        placement_holds(placement, content_named(problem, "B"), node_named(topology, "R2")));
    assert_near(evaluate(placement, NULL, NULL).hit_ratio, 0.8, 1e-9);
    assert_near(evaluate(placement, NULL, NULL).mean_cost, 1.467, 5e-4);
    assert_near(metrics_of(problem, "R1:A R2:A").hit_ratio, 0.6, 1e-9);
    assert_near(metrics_of(problem, "R1:A R2:A").mean_cost, 1.667, 5e-4);
    placement_free(placement);
    problem_free(problem);
}

static struct problem *lam_figure_2(uint64_t budget)
{
    struct problem_settings settings = routed(ROUTING_ON_PATH, NO_HOP_LIMIT);
    settings.budget = budget;
    return build_problem(build_topology(UNIT_ITEMS, "R=1 M1=1 M2=1 L1=1 L2=1 L3=1 L4=1 L5=1 L6=1",
                                        "R-M1 R-M2 M1-L1 M1-L2 M1-L3 M2-L4 M2-L5 M2-L6", "R=2"),
                         "L1:x L2:x L3:x L4:x L5:x L6:x", &settings);
}

static double benefit(const struct placement *placement)
{
    struct metrics metrics = evaluate(placement, NULL, NULL);
    return (metrics.no_cache_cost - metrics.mean_cost) * metrics.requests;
}

static double best_benefit_by_enumeration(const struct problem *problem)
{
    double best = 0;
    for (unsigned set = 0; set < 1U << problem->cache_count; set++) {
        struct placement *placement = placement_new(problem);
        for (uint32_t i = 0; i < problem->cache_count; i++) {
            if (set >> i & 1) {
                placement_add(placement, 0, problem->caches[i]);
            }
        }
        best = fmax(best, benefit(placement));
        placement_free(placement);
    }
    return best;
}

static void lam_benefit_of_each_number_of_copies(void **state)
{
    (void)state;
    static const double expected[] = {12, 18, 19, 21, 22, 24, 24};
    for (uint64_t copies = 1; copies <= LENGTH_OF(expected); copies++) {
        struct problem *problem = lam_figure_2(copies);
        struct placement *placement = solve("lam", problem);
        assert_near(benefit(placement), expected[copies - 1], 1e-9);
        assert_near(best_benefit_by_enumeration(problem), expected[copies - 1], 1e-9);
        assert_true(placement->copy_count <= 6);
        placement_free(placement);
        problem_free(problem);
    }
}

/* One user's neighbourhood, row by row from the edge inward. The user is at the node "u". */
struct neighbourhood {
    const char *nodes;
    const char *links;
    uint32_t hops;
    const char *rows[4][8];
    double lchp;
    double hchp;
};

static int row_length(const char *const *row)
{
    int length = 0;
    while (row[length]) {
        length++;
    }
    return length;
}

/* Deals the most popular contents to the rows, from the edge or from the core, each row's rotated
 * by `turn`. */
static struct metrics deal(const struct problem *problem, const struct neighbourhood *around,
                           bool from_edge, int turn)
{
    struct buffer copies = {0};
    int dealt = 0;
    for (uint32_t r = 0; r <= around->hops; r++) {
        const char *const *row = around->rows[from_edge ? r : around->hops - r];
        int length = row_length(row);
        for (int i = 0; i < length; i++) {
            buffer_printf(&copies, "%s:%d ", row[(i + turn) % length], ++dealt);
        }
    }
    /* A copy one hop too far serves nobody, though it is cheaper than the origin. */
    buffer_printf(&copies, "far:%d", dealt + 1);
    struct metrics metrics = metrics_of(problem, copies.data);
    buffer_free(&copies);
    return metrics;
}

/* Returns the share of misses. */
static double check_neighbourhood(const struct neighbourhood *around)
{
    enum {
        ORIGIN_COST = 5,
        TURNS = 2 * 3 * 5 * 7, /* a multiple of every row's length */
    };
    struct buffer demand = {0};
    add_zipf(&demand, "u", 100, 1);
    struct problem_settings settings = routed(ROUTING_NEAREST, around->hops);
    struct problem *problem = build_problem(
        build_topology(UNIT_ITEMS, around->nodes, around->links, "u=5"), demand.data, &settings);
    double misses = 0;
    for (int from_edge = 0; from_edge < 2; from_edge++) {
        double in_network = 0;
        for (int turn = 0; turn < TURNS; turn++) {
            struct metrics metrics = deal(problem, around, from_edge, turn);
            misses = 1 - metrics.hit_ratio;
            in_network += (metrics.mean_cost - ORIGIN_COST * misses) / TURNS;
        }
        assert_near(in_network, from_edge ? around->lchp : around->hchp, 5e-4);
    }
    problem_free(problem);
    buffer_free(&demand);
    return misses;
}

static void lchp_on_the_grid(void **state)
{
    (void)state;
    check_neighbourhood(&(struct neighbourhood){
        "a2=1 a3=1 u=1 a5=1 a6=1 b3=1 b4=1 b5=1 c4=1 far=1",
        "a2-a3 a3-u u-a5 a5-a6 b3-b4 b4-b5 a3-b3 u-b4 a5-b5 b4-c4 c4-far",
        2,
        {{"a2", "a3", "u", "a5", "a6"}, {"b3", "b4", "b5"}, {"c4"}},
        0.711,
        0.906,
    });
    check_neighbourhood(&(struct neighbourhood){
        "a1=1 a2=1 a3=1 u=1 a5=1 a6=1 a7=1 b2=1 b3=1 b4=1 b5=1 b6=1 c3=1 c4=1 c5=1 d4=1 far=1",
        "a1-a2 a2-a3 a3-u u-a5 a5-a6 a6-a7 b2-b3 b3-b4 b4-b5 b5-b6 c3-c4 c4-c5 "
        "a2-b2 a3-b3 u-b4 a5-b5 a6-b6 b3-c3 b4-c4 b5-c5 c4-d4 d4-far",
        3,
        {{"a1", "a2", "a3", "u", "a5", "a6", "a7"},
         {"b2", "b3", "b4", "b5", "b6"},
         {"c3", "c4", "c5"},
         {"d4"}},
        1.220,
        1.634,
    });
}

static void lchp_on_the_tree(void **state)
{
    (void)state;
    double misses = check_neighbourhood(&(struct neighbourhood){
        "u=1 sibling=1 parent=1 second=1 far=1",
        "u-parent sibling-parent parent-second second-far",
        2,
        {{"u", "sibling"}, {"parent"}, {"second"}},
        0.450,
        0.594,
    });
    assert_near(misses, 0.598, 5e-4);
    misses = check_neighbourhood(&(struct neighbourhood){
        "u=1 sibling=1 parent=1 uncle=1 second=1 third=1 far=1",
        "u-parent sibling-parent parent-second uncle-second second-third third-far",
        3,
        {{"u", "sibling"}, {"parent", "uncle"}, {"second"}, {"third"}},
        0.688,
        1.067,
    });
    assert_near(misses, 0.528, 5e-4); /* the paper misprints 0.35 */
}

/* Each of M, E1, E2 and E3 holds ten contents in a row, from the given rank. */
static double pcc_saving(const struct problem *problem, const int firsts[4])
{
    static const char *const nodes[] = {"M", "E1", "E2", "E3"};
    struct buffer copies = {0};
    for (int i = 0; i < 40; i++) {
        buffer_printf(&copies, "%s:%d ", nodes[i / 10], firsts[i / 10] + i % 10);
    }
    struct metrics metrics = metrics_of(problem, copies.data);
    buffer_free(&copies);
    return metrics.no_cache_cost - metrics.mean_cost;
}

static void pcc_formulas_6_to_9(void **state)
{
    (void)state;
    struct buffer demand = {0};
    add_zipf(&demand, "E1", 1000, 0.8);
    add_zipf(&demand, "E2", 1000, 0.8);
    add_zipf(&demand, "E3", 1000, 0.8);
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "M=10 E1=10 E2=10 E3=10", "M-E1 M-E2 M-E3", "M=2"),
                      demand.data, NULL);
    assert_near(pcc_saving(problem, (int[]){31, 1, 11, 21}), 0.6637, 5e-5);
    assert_near(pcc_saving(problem, (int[]){11, 1, 1, 1}), 0.8394, 5e-5);
    assert_near(pcc_saving(problem, (int[]){1, 11, 21, 31}), 0.7281, 5e-5);
    assert_near(pcc_saving(problem, (int[]){1, 11, 11, 11}), 0.6830, 5e-5);

    /* The paper's point: a split cache does better than any of the four. */
    struct placement *placement = solve("pcc", problem);
    assert_at_most(evaluate(placement, NULL, NULL).mean_cost, 3 - 0.8395);
    placement_free(placement);
    problem_free(problem);
    buffer_free(&demand);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(greedy_section_3),
        cmocka_unit_test(lam_benefit_of_each_number_of_copies),
        cmocka_unit_test(lchp_on_the_grid),
        cmocka_unit_test(lchp_on_the_tree),
        cmocka_unit_test(pcc_formulas_6_to_9),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
