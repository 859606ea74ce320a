#include "tests/unit/support/random_problem.h"

#include <stdio.h>
#include <string.h>

#include "tests/unit/support/builders.h"
#include "tests/unit/support/testing.h"

static const char *const prefixes[] = {"", "/a/", "/a/b/", "/c/"};

static bool one_in(struct rng *rng, uint32_t chances)
{
    return rng_below(rng, chances) == 0;
}

static void add_nodes(struct topology *topology, struct rng *rng, uint32_t count, uint32_t slots)
{
    for (uint32_t v = 0; v < count; v++) {
        char id[32]; /* not in the order of the nodes */
        snprintf(id, sizeof id, "%c%u", 'a' + rng_below(rng, 26), v);
        uint32_t most = topology->unit == UNIT_BYTES ? 5 * slots : slots;
        struct node node = {
            .id = id,
            .capacity = one_in(rng, 4) ? 0 : 1 + rng_below(rng, most),
            .state = one_in(rng, 12) ? (enum node_state)(1 + rng_below(rng, 2)) : NODE_ACTIVE,
            .no_transit = one_in(rng, 15),
        };
        assert_true(topology_add_node(topology, &node, &(struct error){0}));
    }
}

static double random_cost(struct rng *rng, uint32_t style)
{
    /* Tenths add up inexactly, which tries the tolerance of ties. */
    double costs[] = {1, rng_below(rng, 4), 0.1 * rng_below(rng, 6), 10 * rng_unit(rng)};
    return costs[style];
}

static struct topology *random_topology(struct rng *rng, uint32_t count, uint32_t slots)
{
    struct topology *topology = topology_new(one_in(rng, 3) ? UNIT_BYTES : UNIT_ITEMS);
    struct error err;
    add_nodes(topology, rng, count, slots);
    uint32_t style = rng_below(rng, 4);
    uint32_t extra = rng_below(rng, count + 1);
    for (uint32_t i = 1; i < count + extra; i++) {
        struct link link = {.source = i < count ? i : rng_below(rng, count)};
        link.target = rng_below(rng, i < count ? i : count);
        link.cost = random_cost(rng, style);
        assert_true(one_in(rng, 4 * count) || topology_add_link(topology, link, &err));
    }
    for (uint32_t i = 0, origins = one_in(rng, 2) ? 1 : 2 + rng_below(rng, 3); i < origins; i++) {
        struct origin origin = {.node = rng_below(rng, count)};
        origin.prefix = i == 0 && !one_in(rng, 10) ? "" : prefixes[rng_below(rng, 4)];
        origin.cost = 3 * random_cost(rng, style);
        assert_true(topology_add_origin(topology, origin, &err));
    }
    return topology;
}

static const struct demand *random_demand(struct rng *rng, uint32_t node_count, uint32_t count)
{
    struct demand_builder *builder = demand_builder_new();
    uint32_t sparseness = 1 + rng_below(rng, 3);
    for (uint32_t i = 0; i < count; i++) {
        char text[32];
        snprintf(text, sizeof text, "%s%u", prefixes[rng_below(rng, 4)], i);
        uint64_t size = one_in(rng, 12) ? 0 : 1 + rng_below(rng, 8);
        uint32_t name = demand_builder_name(builder, text, strlen(text), size);
        for (uint32_t v = 0; v < node_count; v++) {
            if (one_in(rng, sparseness)) {
                demand_builder_add(builder, name, v, 1 + rng_below(rng, 2 + 100 / (i + 1)));
            }
        }
    }
    return demand_builder_finish(builder);
}

static void add_rules(struct random_problem *made, struct rng *rng)
{
    const struct topology *topology = made->network->topology;
    size_t count = 1 + rng_below(rng, 3);
    struct rule *rules = POOL_ARRAY(&made->pool, struct rule, count);
    for (size_t i = 0; i < count; i++) {
        const char **routers = POOL_ARRAY(&made->pool, const char *, 2);
        routers[0] = topology->nodes[rng_below(rng, topology->node_count)].id;
        routers[1] = topology->nodes[rng_below(rng, topology->node_count)].id;
        rules[i] = (struct rule){.routers = routers, .router_count = rng_below(rng, 3)};
        rules[i].kind = one_in(rng, 2) ? RULE_PIN : RULE_EXCLUDE;
        uint32_t name = rng_below(rng, made->demand->name_count);
        if (rules[i].kind == RULE_EXCLUDE) {
            rules[i].text = prefixes[1 + rng_below(rng, 3)];
        } else {
            rules[i].text = one_in(rng, 5) ? "/unrequested" : names_text(made->demand->names, name);
        }
    }
    made->settings.rules = rules;
    made->settings.rule_count = count;
}

static struct problem_settings random_settings(struct rng *rng, const struct topology *topology)
{
    uint32_t capacity = 0;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        capacity += (uint32_t)topology->nodes[v].capacity;
    }
    struct problem_settings settings = problem_defaults();
    settings.routing.kind = one_in(rng, 2) ? ROUTING_ON_PATH : ROUTING_NEAREST;
    settings.routing.max_hops = one_in(rng, 3) ? rng_below(rng, 3) : NO_HOP_LIMIT;
    settings.objective = one_in(rng, 4) ? OBJECTIVE_BYTES : OBJECTIVE_REQUESTS;
    settings.budget = one_in(rng, 3) ? rng_below(rng, capacity + 2) : NO_BUDGET;
    settings.resize = one_in(rng, 8);
    return settings;
}

struct random_problem *random_problem_new(uint64_t seed, uint32_t nodes_max, uint32_t contents_max)
{
    struct rng rng = {hash_mix(seed)};
    uint32_t node_count = one_in(&rng, 20) ? 1 : nodes_max - rng_below(&rng, nodes_max / 2 + 1);
    uint32_t content_count = contents_max - rng_below(&rng, contents_max / 2 + 1);
    struct random_problem *made = NEW(struct random_problem);
    made->network = build_network(random_topology(&rng, node_count, 2 + content_count / 10));
    made->demand = random_demand(&rng, node_count, content_count);
    made->settings = random_settings(&rng, made->network->topology);
    if (one_in(&rng, 3)) {
        add_rules(made, &rng);
    }
    made->problem = problem_new(made->network, made->demand, &made->settings, NULL);
    return made;
}

void random_problem_free(struct random_problem *made)
{
    problem_free(made->problem);
    demand_release(made->demand);
    network_release(made->network);
    pool_free(&made->pool);
    free(made);
}

struct placement *random_placement(const struct problem *problem, struct rng *rng)
{
    struct placement *placement = placement_new(problem);
    for (uint32_t tries = 0; tries < problem->cache_count * problem->content_count / 2; tries++) {
        uint32_t content = rng_below(rng, problem->content_count);
        placement_add(placement, content, problem->caches[rng_below(rng, problem->cache_count)]);
    }
    return placement;
}

bool placements_equal(const struct placement *a, const struct placement *b)
{
    for (uint32_t c = 0; c < a->problem->content_count; c++) {
        for (uint32_t i = 0; i < a->holders[c].count; i++) {
            if (!placement_holds(b, c, a->holders[c].nodes[i])) {
                return false;
            }
        }
    }
    return a->copy_count == b->copy_count;
}
