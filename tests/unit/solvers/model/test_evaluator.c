/* The evaluator against the model's rules, applied one request at a time with no shared code. */
#include <string.h>

#include "tests/unit/support/builders.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

enum {
    NODES = 16
};

struct way {
    double cost;
    uint32_t hops;
    uint32_t next;
};

struct oracle {
    const struct topology *topology;
    struct way toward[NODES][NODES]; /* by target, then by start */
};

static int compare_costs(double a, double b)
{
    return a < b - 1e-9 ? -1 : a > b + 1e-9;
}

static int compare_ids(const struct topology *topology, uint32_t a, uint32_t b)
{
    return strcmp(topology->nodes[a].id, topology->nodes[b].id);
}

static void relax(struct oracle *oracle, uint32_t target, uint32_t from, uint32_t via, double cost)
{
    struct way *best = &oracle->toward[target][from];
    struct way onward = oracle->toward[target][via];
    if (from == target || isinf(onward.cost) ||
        (via != target && oracle->topology->nodes[via].no_transit)) {
        return;
    }
    struct way way = {onward.cost + cost, onward.hops + 1, via};
    int order = compare_costs(way.cost, best->cost);
    order = order ? order : (int)way.hops - (int)best->hops;
    order = order ? order : compare_ids(oracle->topology, via, best->next);
    *best = order < 0 ? way : *best;
}

/* Bellman-Ford. */
static void find_ways(struct oracle *oracle, uint32_t target)
{
    const struct topology *topology = oracle->topology;
    for (uint32_t v = 0; v < NODES; v++) {
        oracle->toward[target][v] = (struct way){v == target ? 0 : INFINITY, 0, v};
    }
    for (uint32_t round = 0; round < NODES; round++) {
        for (uint32_t i = 0; i < topology->link_count; i++) {
            struct link link = topology->links[i];
            relax(oracle, target, link.source, link.target, link.cost);
            relax(oracle, target, link.target, link.source, link.cost);
        }
    }
}

static const struct origin *find_origin(const struct oracle *oracle, const char *name,
                                        uint32_t router)
{
    const struct topology *topology = oracle->topology;
    const struct origin *best = NULL;
    for (const struct origin *origin = topology->origins;
         origin < topology->origins + topology->origin_count; origin++) {
        if (strncmp(name, origin->prefix, strlen(origin->prefix)) != 0) {
            continue;
        }
        int order = best ? (int)strlen(best->prefix) - (int)strlen(origin->prefix) : -1;
        order = order ? order
                      : compare_costs(oracle->toward[origin->node][router].cost + origin->cost,
                                      oracle->toward[best->node][router].cost + best->cost);
        order = order ? order : compare_ids(topology, origin->node, best->node);
        best = order < 0 ? origin : best;
    }
    return best && isfinite(oracle->toward[best->node][router].cost) ? best : NULL;
}

static struct service serve(const struct oracle *oracle, const struct placement *placement,
                            uint32_t content, uint32_t router, const struct origin *origin)
{
    const struct topology *topology = oracle->topology;
    struct routing routing = placement->problem->routing;
    const struct way *home = oracle->toward[origin->node];
    struct service best = {NO_ID, home[router].hops, home[router].cost + origin->cost};
    bool serves[NODES];
    for (uint32_t v = 0; v < NODES; v++) {
        serves[v] = placement_holds(placement, content, v) && topology->nodes[v].state != NODE_DOWN;
    }
    if (routing.kind == ROUTING_ON_PATH) {
        uint32_t v = router;
        while (!serves[v] && v != origin->node) {
            v = home[v].next;
        }
        struct service there = {v, home[router].hops - home[v].hops,
                                home[router].cost - home[v].cost};
        return serves[v] ? there : best;
    }
    for (uint32_t v = 0; v < topology->node_count; v++) {
        struct way way = oracle->toward[v][router];
        int order = compare_costs(way.cost, best.cost);
        order = order ? order : best.cache == NO_ID ? -1 : compare_ids(topology, v, best.cache);
        if (serves[v] && way.hops <= routing.max_hops && order < 0) {
            best = (struct service){v, way.hops, way.cost};
        }
    }
    return best;
}

static void check_placement(const struct oracle *oracle, const struct demand *demand,
                            const struct placement *placement)
{
    const struct problem *problem = placement->problem;
    double weights = 0;
    double cost = 0;
    double hops = 0;
    double hits[NODES] = {0};
    for (uint32_t n = 0; n < demand->name_count; n++) {
        const char *name = names_text(demand->names, n);
        uint32_t content = content_named(problem, name);
        for (size_t i = demand->first[n]; i < demand->first[n + 1]; i++) {
            struct demand_entry entry = demand->entries[i];
            const struct origin *origin = find_origin(oracle, name, entry.router);
            if (origin) {
                struct service service = serve(oracle, placement, content, entry.router, origin);
                double weight = entry.requests * problem->contents[content].request_weight;
                weights += weight;
                cost += weight * service.cost;
                hops += weight * service.hops;
                if (service.cache != NO_ID) {
                    hits[service.cache] += entry.requests;
                }
            }
        }
    }
    double counted[NODES] = {0};
    struct metrics metrics = evaluate(placement, counted, NULL);
    assert_near(metrics.mean_cost * weights, cost, 1e-6);
    assert_near(metrics.mean_hops * weights, hops, 1e-6);
    for (uint32_t v = 0; v < NODES; v++) {
        assert_near(counted[v], hits[v], 1e-6);
    }
}

static void it_agrees_with_the_rules_on_problems_of_every_kind(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 1500; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, 8);
        const struct problem *problem = made->problem;
        struct oracle oracle = {.topology = problem->topology};
        for (uint32_t v = 0; v < problem->topology->node_count; v++) {
            find_ways(&oracle, v);
        }
        struct rng rng = {seed};
        struct placement *placement = placement_new_empty(problem);
        for (uint32_t left = rng_below(&rng, 80); left > 0; left--) {
            uint32_t content = rng_below(&rng, problem->content_count);
            placement_force(placement, content, rng_below(&rng, problem->topology->node_count));
        }
        check_placement(&oracle, made->demand, placement);
        placement_free(placement);
        random_problem_free(made);
    }
}

static void a_copy_saves_what_its_removal_costs(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 300; seed++) {
        struct random_problem *made = random_problem_new(seed, NODES, 6);
        const struct problem *problem = made->problem;
        struct placement *placement = random_placement(problem, &(struct rng){seed});
        const struct holders *holders = &placement->holders[0];
        double savings[NODES];
        evaluate_savings(problem, 0, holders->nodes, holders->count, savings);
        for (uint32_t i = 0; i < holders->count; i++) {
            struct placement *without = placement_copy(placement);
            if (placement_remove(without, 0, holders->nodes[i])) {
                double rise = evaluate(without, NULL, NULL).mean_cost -
                              evaluate(placement, NULL, NULL).mean_cost;
                assert_near(savings[i], rise * problem->total_weight, 1e-5);
            }
            placement_free(without);
        }
        placement_free(placement);
        random_problem_free(made);
    }
}

static void fairness_counts_idle_caches_and_is_undefined_without_hits(void **state)
{
    (void)state;
    struct problem *problem = build_problem(
        build_topology(UNIT_ITEMS, "a=1 b=1 c=1 o", "a-o b-o c-o", "o"), "a:/x=3 b:/y=1", NULL);
    struct placement *both = build_placement(problem, "a:/x b:/y");
    struct placement *none = placement_new(problem);
    assert_near(evaluate(both, NULL, NULL).fairness, 16.0 / (3 * 10), 1e-12);
    assert_true(isnan(evaluate(none, NULL, NULL).fairness));
    placement_free(both);
    placement_free(none);
    problem_free(problem);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_with_the_rules_on_problems_of_every_kind),
        cmocka_unit_test(a_copy_saves_what_its_removal_costs),
        cmocka_unit_test(fairness_counts_idle_caches_and_is_undefined_without_hits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
