/* Measures of a network's shape, and its drawing. */
#include "clients/generate/shapes.h"
#include "solvers/graph/layout.h"
#include "solvers/graph/measures.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

static void centralities_of_a_line_and_a_lone_node(void **state)
{
    (void)state;
    struct topology *topology = build_topology(UNIT_ITEMS, "a b c lone", "a-b b-c=7", "");
    topology_finish(topology);
    static const double expected[][4] = {
        [CENTRALITY_DEGREE] = {1, 2, 1, 0},
        [CENTRALITY_CLOSENESS] = {2.0 / 3, 1, 2.0 / 3, 0},
        [CENTRALITY_BETWEENNESS] = {0, 1, 0, 0},
        [CENTRALITY_EIGENVECTOR] = {M_SQRT1_2, 1, M_SQRT1_2, 0},
    };
    for (size_t kind = 0; kind < LENGTH_OF(expected); kind++) {
        double values[4];
        assert_true(graph_centrality(topology, (enum centrality)kind, (struct graph_watch){0},
                                     values, &(struct error){0}));
        for (size_t v = 0; v < 4; v++) {
            assert_near(values[v], expected[kind][v], 1e-6);
        }
    }
    topology_release(topology);
}

static void a_cycle_is_broken_at_its_lightest_arc(void **state)
{
    (void)state;
    struct arc arcs[] = {{0, 1, 5}, {1, 2, 1}, {2, 0, 4}};
    uint32_t order[3];
    graph_forward_order(3, arcs, LENGTH_OF(arcs), order);
    assert_memory_equal(order, ((uint32_t[]){2, 0, 1}), sizeof order);
}

static double distance(struct point a, struct point b)
{
    return hypot(a.x - b.x, a.y - b.y);
}

/* The caller frees the points. */
static struct point *draw_and_check(const struct topology *topology)
{
    uint32_t count = topology->node_count;
    struct point *points = NEW_ARRAY(struct point, count);
    graph_layout(topology, 1, points);
    for (uint32_t v = 0; v < count; v++) {
        assert_near(points[v].x, 0.5, 0.5);
        assert_near(points[v].y, 0.5, 0.5);
        double nearest = INFINITY;
        for (uint32_t u = 0; u < v; u++) {
            nearest = fmin(nearest, distance(points[u], points[v]));
        }
        assert_at_most(0.05 / sqrt(count), nearest);
    }
    return points;
}

static void any_network_is_drawn_the_same_way_with_its_nodes_apart(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct random_problem *made = random_problem_new(seed, 2 + seed % 30, 2);
        const struct topology *topology = made->network->topology;
        struct point *first = draw_and_check(topology);
        struct point *second = draw_and_check(topology);
        assert_memory_equal(first, second, topology->node_count * sizeof *first);
        free(first);
        free(second);
        random_problem_free(made);
    }
}

static const struct topology *generate(enum shape_kind kind, uint32_t count, uint32_t width)
{
    struct shape shape = {.kind = kind, .node_count = count, .width = width, .max_link_cost = 1};
    shape.fanouts = &width;
    shape.fanout_count = 1;
    return shape_generate(&shape, &(struct error){0});
}

static void a_grid_is_drawn_without_folds(void **state)
{
    (void)state;
    const struct topology *topology = generate(SHAPE_GRID, 900, 30);
    struct point *points = draw_and_check(topology);
    for (uint32_t i = 0; i < topology->link_count; i++) {
        struct link link = topology->links[i];
        assert_near(distance(points[link.source], points[link.target]), 1.0 / 29, 0.025);
    }
    assert_near(distance(points[0], points[899]), M_SQRT2, 0.15);
    assert_near(distance(points[29], points[870]), M_SQRT2, 0.15);
    free(points);
    topology_release(topology);
}

static void the_leaves_of_a_large_star_do_not_pile_up(void **state)
{
    (void)state;
    const struct topology *topology = generate(SHAPE_TREE, 1000, 999);
    free(draw_and_check(topology));
    topology_release(topology);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(centralities_of_a_line_and_a_lone_node),
        cmocka_unit_test(a_cycle_is_broken_at_its_lightest_arc),
        cmocka_unit_test(any_network_is_drawn_the_same_way_with_its_nodes_apart),
        cmocka_unit_test(a_grid_is_drawn_without_folds),
        cmocka_unit_test(the_leaves_of_a_large_star_do_not_pile_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
