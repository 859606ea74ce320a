/* Random histories, with every plan checked against the model's definitions by brute force. */
#include <string.h>

#include "solvers/planning/enc.h"
#include "solvers/planning/routes.h"
#include "tests/unit/solvers/planning/support/desk.h"

enum {
    HISTORIES = 90,
    EVENTS = 20,
    NODES = 8,
};

struct way {
    double cost;
    uint32_t hops;
    uint32_t next;
};

struct atlas {
    const struct topology *topology;
    struct way toward[NODES][NODES];
};

static bool id_before(const struct topology *topology, uint32_t a, uint32_t b)
{
    return strcmp(topology->nodes[a].id, topology->nodes[b].id) < 0;
}

static bool cheaper(const struct topology *topology, double cost, uint32_t node, double best_cost,
                    uint32_t best)
{
    return fabs(cost - best_cost) > 1e-9 ? cost < best_cost
                                         : best == NO_ID || id_before(topology, node, best);
}

static void relax(struct atlas *atlas, uint32_t root, uint32_t from, uint32_t via, double cost)
{
    struct way *way = &atlas->toward[root][from];
    struct way offer = {atlas->toward[root][via].cost + cost, atlas->toward[root][via].hops + 1,
                        via};
    if (!isfinite(offer.cost) || (via != root && atlas->topology->nodes[via].no_transit)) {
        return;
    }
    bool tied = fabs(offer.cost - way->cost) <= 1e-9;
    if (tied && offer.hops != way->hops
            ? offer.hops < way->hops
            : cheaper(atlas->topology, offer.cost, via, way->cost, way->next)) {
        *way = offer;
    }
}

static struct atlas atlas_of(const struct topology *topology)
{
    struct atlas atlas = {.topology = topology};
    for (uint32_t root = 0; root < topology->node_count; root++) {
        for (uint32_t v = 0; v < topology->node_count; v++) {
            atlas.toward[root][v] = (struct way){v == root ? 0 : INFINITY, 0, v};
        }
        for (uint32_t i = 0; i < NODES * topology->link_count; i++) {
            struct link link = topology->links[i % topology->link_count];
            relax(&atlas, root, link.source, link.target, link.cost);
            relax(&atlas, root, link.target, link.source, link.cost);
        }
    }
    return atlas;
}

static bool holds(const struct plan *plan, uint32_t node, const char *name)
{
    bool found = false;
    for (size_t i = 0; node != NO_ID && i < plan->tables[node].cache.count; i++) {
        found |= strcmp(names_text(plan->names, plan->tables[node].cache.items[i].name), name) == 0;
    }
    return found;
}

static bool serves(const struct plan *plan, uint32_t node, const char *name)
{
    return plan->topology->nodes[node].state != NODE_DOWN && holds(plan, node, name);
}

struct server {
    uint32_t node;
    double cost;
};

static struct server true_origin(const struct atlas *atlas, uint32_t router, const char *name)
{
    struct server best = {NO_ID, INFINITY};
    size_t longest = 0;
    for (uint32_t i = 0; i < atlas->topology->origin_count; i++) {
        struct origin origin = atlas->topology->origins[i];
        size_t length = strlen(origin.prefix);
        if (length < longest || strncmp(name, origin.prefix, length) != 0) {
            continue;
        }
        best = length > longest ? (struct server){NO_ID, INFINITY} : best;
        longest = length;
        double cost = atlas->toward[origin.node][router].cost + origin.cost;
        if (isfinite(cost) && cheaper(atlas->topology, cost, origin.node, best.cost, best.node)) {
            best = (struct server){origin.node, cost};
        }
    }
    return best;
}

static struct server true_server(const struct atlas *atlas, const struct plan *plan,
                                 uint32_t router, const char *name)
{
    struct server origin = true_origin(atlas, router, name);
    struct server best = {NO_ID, origin.cost};
    if (plan->routing.kind == ROUTING_ON_PATH) {
        for (uint32_t v = router; origin.node != NO_ID; v = atlas->toward[origin.node][v].next) {
            if (serves(plan, v, name)) {
                return (struct server){v, atlas->toward[v][router].cost};
            }
            if (v == origin.node) {
                break;
            }
        }
        return best;
    }
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        struct way way = atlas->toward[v][router];
        if (serves(plan, v, name) && isfinite(way.cost) && way.hops <= plan->routing.max_hops &&
            cheaper(plan->topology, way.cost, v, best.cost, best.node)) {
            best = (struct server){v, way.cost};
        }
    }
    return best;
}

static void check_routes(const struct atlas *atlas, const struct plan *plan, uint32_t router)
{
    struct routes routes = plan_routes(plan, router);
    size_t found = 0;
    uint64_t placed = 0;
    for (uint32_t name = 0; name < plan->name_count; name++) {
        uint32_t cache = true_server(atlas, plan, router, names_text(plan->names, name)).node;
        placed += plan_copies(plan, name) > 0;
        cache = cache == router || placed > plan->max_routes ? NO_ID : cache;
        if (cache != NO_ID) {
            assert_true(found < routes.routes.count);
            assert_int_equal(routes.routes.items[found].name, name);
            assert_int_equal(routes.routes.items[found++].cache, cache);
        }
    }
    assert_int_equal(found, routes.routes.count);
    for (size_t i = 0; i < routes.peers.count; i++) {
        struct peer peer = routes.peers.items[i];
        assert_int_equal(peer.next_hop, atlas->toward[peer.node][router].next);
        assert_near(peer.cost, atlas->toward[peer.node][router].cost, 1e-9);
    }
    routes_free(&routes);
}

static void check_enc(const struct atlas *atlas, const struct plan *plan, uint32_t name)
{
    const char *text = names_text(plan->names, name);
    uint32_t copies[NODES] = {0};
    uint32_t behind[NODES][NODES] = {{0}};
    for (uint32_t holder = 0; holder < plan->topology->node_count; holder++) {
        uint32_t root = true_origin(atlas, holder, text).node;
        bool held = holds(plan, holder, text);
        copies[holder] += held;
        for (uint32_t v = holder; held && root != NO_ID && v != root;) {
            uint32_t next = atlas->toward[root][v].next;
            copies[next]++;
            behind[next][v]++;
            v = next;
        }
    }
    struct enc enc = {0};
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        plan_enc(plan, v, name, &enc);
        assert_int_equal(enc.copies, copies[v]);
        uint32_t split[NODES] = {0};
        for (size_t i = 0; i < enc.downstream.count; i++) {
            split[enc.downstream.items[i].neighbour] = enc.downstream.items[i].copies;
        }
        assert_memory_equal(split, behind[v], sizeof split);
    }
    free(enc.downstream.items);
}

static void check_cost(const struct atlas *atlas, const struct desk *desk)
{
    const struct plan *plan = desk->latest;
    const struct demand *demand = desk->forecast.demand;
    double cost = 0;
    double requests = 0;
    for (uint32_t name = 0; name < demand->name_count; name++) {
        const char *text = names_text(demand->names, name);
        for (size_t i = demand->first[name]; i < demand->first[name + 1]; i++) {
            struct demand_entry entry = demand->entries[i];
            uint32_t router = plan_node_in(plan, desk->situation.demand_topology, entry.router);
            if (router != NO_ID && true_origin(atlas, router, text).node != NO_ID) {
                cost += entry.requests * true_server(atlas, plan, router, text).cost;
                requests += entry.requests;
            }
        }
    }
    if (requests > 0 && plan->objective == OBJECTIVE_REQUESTS) {
        assert_near(plan->metrics.mean_cost, cost / requests, 1e-7);
    }
    assert_at_most(plan->lower_bound, plan->metrics.mean_cost);
}

static void check_table(const struct desk *desk, const struct plan *before, uint32_t v)
{
    const struct plan *plan = desk->latest;
    const struct policy *policy = desk->situation.policy;
    const struct node *node = &plan->topology->nodes[v];
    const struct table *table = &plan->tables[v];
    uint32_t then = plan_node_in(before, plan->topology, v);
    uint64_t used = 0;
    uint64_t added = 0;
    for (size_t i = 0; i < table->cache.count; i++) {
        const char *name = names_text(plan->names, table->cache.items[i].name);
        used += table->cache.items[i].size;
        added += !holds(before, then, name);
        bool excluded = policy->rules.count == 2 && strncmp(name, "/c/", 3) == 0;
        assert_true(!excluded || node->state == NODE_DOWN);
    }
    assert_int_equal(table->used, used);
    double share = node->state == NODE_ACTIVE ? fmax(0, policy->dynamic_share) : 0;
    assert_at_most(used, node->capacity * (1 - share) + 1e-9);
    assert_true(node->state == NODE_ACTIVE || added == 0);
    if (node->state == NODE_DOWN && then != NO_ID &&
        before->tables[then].capacity == node->capacity &&
        before->topology->unit == plan->topology->unit) {
        assert_int_equal(table->version, before->tables[then].version);
    }
}

static void check_plan(const struct desk *desk, const struct plan *before)
{
    const struct plan *plan = desk->latest;
    struct atlas atlas = atlas_of(plan->topology);
    uint64_t active = 0;
    uint64_t total = 0;
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        check_table(desk, before, v);
        check_routes(&atlas, plan, v);
        total += plan->tables[v].used;
        active += plan->topology->nodes[v].state == NODE_ACTIVE ? plan->tables[v].used : 0;
    }
    assert_true(total <= desk->situation.policy->budget ||
                (active == 0 && desk_warns(desk, "budget")));
    for (uint32_t name = 0; name < plan->name_count; name++) {
        check_enc(&atlas, plan, name);
    }
    check_cost(&atlas, desk);
}

static void every_plan_is_true_to_the_model(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < HISTORIES; seed++) {
        struct rng rng = {hash_mix(seed)};
        struct desk *desk = desk_random(&rng);
        const struct plan *first = plan_retain(desk->latest);
        for (int event = 0; event < EVENTS; event++) {
            const struct plan *before = plan_retain(desk->situation.in_force);
            bool published = desk_random_event(desk, &rng, first);
            assert_int_equal(desk->latest->version, before->version + published);
            check_plan(desk, before);
            /* Nothing is left for a second repair to do, so the daemon cannot spin. */
            assert_false(
                plan_drain_due(desk->situation.in_force, desk->filled, desk->situation.now));
            assert_false(desk_repair(desk));
            plan_release(before);
        }
        plan_release(first);
        desk_free(desk);
    }
}

static uint64_t amount_added(const struct plan *plan, const struct plan *before, uint32_t v)
{
    uint64_t added = 0;
    for (size_t i = 0; i < plan->tables[v].cache.count; i++) {
        struct item item = plan->tables[v].cache.items[i];
        added += holds(before, v, names_text(plan->names, item.name)) ? 0 : item.size;
    }
    return added;
}

/* A restore takes the general way to the same tables. */
static void a_repair_without_demand_gives_what_a_restore_does(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < HISTORIES; seed++) {
        struct rng rng = {hash_mix(seed)};
        struct desk *desk = desk_random(&rng);
        desk_demand(desk, "");
        const struct plan *before = plan_retain(desk->situation.in_force);
        for (int event = 0; event < EVENTS / 2; event++) {
            desk_random_event(desk, &rng, before);
            struct situation situation = desk->situation;
            situation.in_force = before;
            situation.forecast = NULL;
            struct outcome repaired = plan_repair(&situation);
            struct outcome restored = plan_restore(&situation, before);
            for (uint32_t v = 0; v < repaired.plan->topology->node_count; v++) {
                assert_int_equal(amount_added(repaired.plan, restored.plan, v), 0);
                assert_int_equal(amount_added(restored.plan, repaired.plan, v), 0);
            }
            assert_int_equal(repaired.plan->warnings.count, restored.plan->warnings.count);
            outcome_free(&repaired);
            outcome_free(&restored);
            plan_release(before);
            before = plan_retain(desk->situation.in_force);
        }
        plan_release(before);
        desk_free(desk);
    }
}

static void max_fill_holds_its_rate_and_gets_there(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < HISTORIES / 3; seed++) {
        struct rng rng = {hash_mix(seed)};
        struct desk *desk = desk_random(&rng);
        desk->forecast.fill_weight = 0;
        desk_set(desk, "demand=observed");
        desk_set(desk, "solvers=random");
        desk_round(desk);
        desk_set(desk, "solvers=greedy");
        desk_set(desk, "max_fill=none");
        struct outcome goal;
        assert_true(plan_round(&desk->situation, &goal, &(struct error){0}));
        desk_set(desk, "max_fill=0.3");
        double added[NODES] = {0};
        for (int half = 0; half < 30; half++) {
            const struct plan *before = plan_retain(desk->situation.in_force);
            desk_round(desk);
            for (uint32_t v = 0; v < before->topology->node_count; v++) {
                added[v] += (double)amount_added(desk->latest, before, v);
                double per_interval = 0.3 * (double)before->tables[v].capacity;
                assert_at_most(added[v], per_interval * (1 + half / 2.0) + 1e-6);
            }
            plan_release(before);
            desk->situation.now += 30;
        }
        assert_near(desk->latest->metrics.mean_cost, goal.plan->metrics.mean_cost, 1e-9);
        outcome_free(&goal);
        desk_free(desk);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_plan_is_true_to_the_model),
        cmocka_unit_test(a_repair_without_demand_gives_what_a_restore_does),
        cmocka_unit_test(max_fill_holds_its_rate_and_gets_there),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
