#include "tests/unit/solvers/planning/support/desk.h"

#include <stdio.h>
#include <string.h>

#include "api/plans/policy_json.h"
#include "tests/unit/support/random_problem.h"

static struct desk *desk_on(const struct network *network)
{
    struct desk *desk = NEW(struct desk);
    desk->situation = (struct situation){
        .network = network,
        .policy = policy_new(),
        .now = 1e6,
        .forecast = &desk->forecast,
        .filled = desk->filled,
    };
    return desk;
}

static void set_demand(struct desk *desk, const struct demand *demand)
{
    demand_release(desk->forecast.demand);
    topology_release(desk->situation.demand_topology);
    desk->forecast.demand = demand;
    desk->situation.demand_topology = topology_retain(desk->situation.network->topology);
}

void desk_demand(struct desk *desk, const char *rows)
{
    set_demand(desk, build_demand(desk->situation.network->topology, rows));
}

struct desk *desk_new(struct topology *topology, const char *demand)
{
    struct desk *desk = desk_on(build_network(topology));
    desk_demand(desk, demand);
    return desk;
}

void desk_free(struct desk *desk)
{
    network_release(desk->situation.network);
    topology_release(desk->situation.demand_topology);
    policy_release(desk->situation.policy);
    plan_release(desk->situation.in_force);
    warm_start_release(desk->situation.warm);
    demand_release(desk->forecast.demand);
    plan_release(desk->latest);
    free(desk);
}

void desk_set(struct desk *desk, const char *assignment)
{
    struct error err;
    const struct policy *policy = policy_assign(desk->situation.policy, assignment, &err);
    if (!policy) {
        fail_msg("%s", err.message);
    }
    policy_release(desk->situation.policy);
    desk->situation.policy = policy;
}

void desk_topology(struct desk *desk, struct topology *topology)
{
    network_release(desk->situation.network);
    desk->situation.network = build_network(topology);
}

void desk_node(struct desk *desk, const char *id, enum node_state state, uint64_t capacity)
{
    const struct topology *before = desk->situation.network->topology;
    struct topology *topology = topology_copy(before);
    struct node node = before->nodes[node_named(before, id)];
    node.state = state;
    node.capacity = capacity;
    assert_true(topology_set_node(topology, node_named(before, id), &node, &(struct error){0}));
    desk_topology(desk, topology);
}

void desk_filled(struct desk *desk, const char *id)
{
    desk->filled[node_named(desk->situation.network->topology, id)] = desk_table(desk, id)->version;
}

bool desk_take(struct desk *desk, struct outcome outcome)
{
    bool changed = outcome.changed;
    plan_release(desk->latest);
    desk->latest = plan_retain(outcome.plan);
    if (changed) {
        plan_release(desk->situation.in_force);
        desk->situation.in_force = plan_retain(outcome.plan);
    }
    if (outcome.warm) {
        warm_start_release(desk->situation.warm);
        desk->situation.warm = warm_start_retain(outcome.warm);
    }
    outcome_free(&outcome);
    return changed;
}

bool desk_round(struct desk *desk)
{
    struct outcome outcome;
    assert_true(plan_round(&desk->situation, &outcome, &(struct error){0}));
    return desk_take(desk, outcome);
}

bool desk_repair(struct desk *desk)
{
    return desk_take(desk, plan_repair(&desk->situation));
}

const struct table *desk_table(const struct desk *desk, const char *id)
{
    const struct plan *plan = desk->situation.in_force;
    return &plan->tables[node_named(plan->topology, id)];
}

const char *desk_names(struct desk *desk, const char *id)
{
    const struct item_list *cache = &desk_table(desk, id)->cache;
    desk->text[0] = '\0';
    for (size_t i = 0, at = 0; i < cache->count; i++, at = strlen(desk->text)) {
        snprintf(desk->text + at, sizeof desk->text - at, "%s%s", i > 0 ? " " : "",
                 names_text(desk->situation.in_force->names, cache->items[i].name));
    }
    return desk->text;
}

bool desk_warns(const struct desk *desk, const char *part)
{
    bool found = false;
    for (size_t i = 0; i < desk->latest->warnings.count; i++) {
        found |= strstr(desk->latest->warnings.items[i], part) != NULL;
    }
    return found;
}

#define PICK(rng, array) (array)[rng_below((rng), LENGTH_OF(array))]

static void random_demand(struct desk *desk, struct rng *rng, bool one_at_least)
{
    static const char *const prefixes[] = {"/", "/a/", "/a/b/", "/c/\"\\\xC3\xA9"};
    struct demand_builder *builder = demand_builder_new();
    for (uint32_t left = rng_below(rng, 60) + one_at_least; left > 0; left--) {
        uint32_t number = rng_below(rng, 16);
        char text[32];
        snprintf(text, sizeof text, "%s%u", prefixes[number % LENGTH_OF(prefixes)], number);
        uint64_t size = number == 7 ? 0 : 1 + number % 5 + (rng_below(rng, 20) == 0);
        uint32_t name = demand_builder_name(builder, text, strlen(text), size);
        uint32_t router = rng_below(rng, desk->situation.network->topology->node_count);
        demand_builder_add(builder, name, router, 1 + rng_below(rng, 50));
    }
    set_demand(desk, demand_builder_finish(builder));
}

static void random_setting(struct desk *desk, struct rng *rng)
{
    static const char *const settings[] = {
        "routing=nearest",
        "routing=on-path",
        "max_hops=1",
        "max_hops=none",
        "budget=5",
        "budget=none",
        "objective=bytes",
        "objective=requests",
        "max_routes=3",
        "max_routes=null",
        "max_fill=0.4",
        "max_fill=none",
        "dynamic_share=0.3",
        "dynamic_share=0",
        "paused=true",
        "paused=false",
        "solvers=greedy",
        "solvers=random,local",
        "solvers=null",
        "rules=null",
        "rules=[{\"pin\":\"/a/1\"},{\"exclude\":\"/c/\"}]",
        "rules=[{\"pin\":\"/unrequested\"}]",
    };
    desk_set(desk, PICK(rng, settings));
}

/* The nodes in reverse, so that every number changes, and sometimes without the first. */
static void renumber_nodes(struct desk *desk, struct rng *rng)
{
    const struct topology *before = desk->situation.network->topology;
    uint32_t last = before->node_count - 1;
    uint32_t kept = last > 1 && rng_below(rng, 2) ? last : last + 1;
    struct topology *topology = topology_new(rng_below(rng, 8) ? before->unit : !before->unit);
    struct error err;
    for (uint32_t v = 0; v < kept; v++) {
        assert_true(topology_add_node(topology, &before->nodes[last - v], &err));
    }
    for (uint32_t i = 0; i < before->link_count; i++) {
        struct link old = before->links[i];
        struct link link = {last - old.source, last - old.target, old.cost};
        assert_true(link.source >= kept || link.target >= kept ||
                    topology_add_link(topology, link, &err));
    }
    for (uint32_t i = 0; i < before->origin_count; i++) {
        struct origin origin = before->origins[i];
        origin.node = last - origin.node;
        assert_true(origin.node >= kept || topology_add_origin(topology, origin, &err));
    }
    desk_topology(desk, topology);
    memset(desk->filled, 0, sizeof desk->filled);
}

struct desk *desk_random(struct rng *rng)
{
    struct random_problem *made = random_problem_new(rng_next(rng), 8, 20);
    struct desk *desk = desk_on(network_retain(made->network));
    random_problem_free(made);
    desk->forecast.fill_weight = rng_below(rng, 2) ? 10 * rng_unit(rng) : 0;
    desk_set(desk, desk->forecast.fill_weight > 0 ? "demand=forecast" : "demand=observed");
    random_demand(desk, rng, true);
    random_setting(desk, rng);
    assert_true(desk_round(desk));
    return desk;
}

bool desk_random_event(struct desk *desk, struct rng *rng, const struct plan *earlier)
{
    const struct topology *topology = desk->situation.network->topology;
    const struct node *node = &topology->nodes[rng_below(rng, topology->node_count)];
    desk->situation.now += rng_below(rng, 100);
    switch (rng_below(rng, 12)) {
    case 0:
    case 1:
        desk_node(desk, node->id, rng_below(rng, 3), node->capacity);
        return desk_repair(desk);
    case 2:
        desk_node(desk, node->id, node->state, rng_below(rng, 12));
        return rng_below(rng, 2) ? desk_repair(desk) : desk_round(desk);
    case 3:
    case 4:
        random_setting(desk, rng);
        return rng_below(rng, 2) ? desk_repair(desk) : desk_round(desk);
    case 5:
        renumber_nodes(desk, rng);
        return rng_below(rng, 2) ? desk_repair(desk) : desk_round(desk);
    case 6:
        return desk_take(desk, rng_below(rng, 2) ? plan_restore(&desk->situation, earlier)
                                                 : plan_rebase(&desk->situation, earlier));
    case 7:
        desk_filled(desk, node->id);
        return desk_repair(desk);
    case 8:
    case 9:
        desk_demand(desk, "");
        return desk_round(desk);
    default:
        random_demand(desk, rng, false);
        return desk_round(desk);
    }
}
