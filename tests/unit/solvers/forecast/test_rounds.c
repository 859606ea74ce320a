/* Reports, forecast and planning together in simulated time, judged on the true demand. */
#include <stdio.h>

#include "solvers/planning/planning.h"
#include "tests/unit/solvers/forecast/support/traffic.h"
#include "tests/unit/support/testing.h"

enum {
    ROUTERS = 6,
    CAPACITY = 40,
    NAMES = 1000,
};

struct world {
    const struct network *network;
    struct policy *policy;
    struct ledger *ledger;
    struct outcome last;
    struct zipf zipf;
    struct rng rng;
    double now;
    int requests;   /* at each router in each round */
    uint32_t shift; /* the most popular name */
    uint32_t names; /* ranks go round within so many */
    uint64_t added; /* copies, ever */
};

static struct world world_new(enum routing_kind routing, int requests)
{
    const struct topology *topology = line_of_routers(ROUTERS, CAPACITY);
    struct world world = {
        .network = network_new(topology, NULL),
        .policy = policy_new(),
        .ledger = ledger_new(NULL),
        .zipf = zipf_new(NAMES, 0.8),
        .rng = {1},
        .requests = requests,
        .names = 2 * NAMES,
    };
    topology_release(topology);
    world.policy->routing = routing;
    world.policy->solver_count = 1; /* the others never win here, and take time */
    return world;
}

static void world_free(struct world *world)
{
    network_release(world->network);
    policy_release(world->policy);
    ledger_free(world->ledger);
    outcome_free(&world->last);
    free(world->zipf.cumulative);
}

static void report_minute(struct world *world, uint32_t router)
{
    struct report *report = report_at(router, world->now, NAN);
    int counts[NAMES] = {0};
    for (int i = 0; i < world->requests; i++) {
        counts[zipf_draw(&world->zipf, &world->rng)]++;
    }
    for (uint32_t rank = 0; rank < NAMES; rank++) {
        report_count(report, (world->shift + rank) % world->names, counts[rank]);
    }
    deliver(world->ledger, report);
}

static void solve(struct world *world)
{
    struct forecast *forecast = forecast_new(world->ledger, world->network->topology);
    struct situation situation = {.network = world->network,
                                  .policy = world->policy,
                                  .in_force = world->last.plan,
                                  .now = world->now,
                                  .forecast = forecast,
                                  .warm = world->last.warm,
                                  .skip_bound = true};
    struct outcome outcome;
    struct error err;
    assert_true(plan_round(&situation, &outcome, &err));
    world->added += outcome.changed ? outcome.plan->changes.added : 0;
    outcome_free(&world->last);
    world->last = outcome;
    forecast_free(forecast);
}

/* Only the first `reporters` routers report. */
static void run_rounds(struct world *world, int rounds, uint32_t reporters)
{
    for (int round = 0; round < rounds; round++) {
        world->now += 60;
        for (uint32_t router = 0; router < reporters; router++) {
            report_minute(world, router);
        }
        solve(world);
    }
}

static double true_cost(const struct world *world)
{
    const struct plan *plan = world->last.plan;
    double cost = 0;
    for (uint32_t rank = 0; rank < NAMES; rank++) {
        char text[16];
        int length = snprintf(text, sizeof text, "/%u", (world->shift + rank) % world->names);
        uint32_t name = names_find(plan->names, text, (size_t)length);
        const uint32_t *holders = name == NO_ID ? NULL : plan_holders(plan, name);
        uint32_t copies = name == NO_ID ? 0 : plan_copies(plan, name);
        for (uint32_t router = 0; router < ROUTERS; router++) {
            cost += zipf_chance(&world->zipf, rank) / ROUTERS *
                    network_serve(world->network, plan->routing, router, 0, holders, copies).cost;
        }
    }
    return cost;
}

static void assert_full(const struct world *world)
{
    for (uint32_t router = 0; router < ROUTERS; router++) {
        assert_int_equal(world->last.plan->tables[router].used, CAPACITY);
    }
}

static void check_settling_and_recovery(enum routing_kind routing, int requests, uint32_t names)
{
    struct world world = world_new(routing, requests);
    world.names = names;
    run_rounds(&world, 1, ROUTERS);
    assert_full(&world);
    run_rounds(&world, 29, ROUTERS);
    uint64_t added = world.added;
    run_rounds(&world, 20, ROUTERS);
    double moved = (double)(world.added - added) / 20 / (ROUTERS * CAPACITY);
    double steady = true_cost(&world);

    world.shift = names / 2;
    assert_true(true_cost(&world) > 1.5 * steady);
    run_rounds(&world, 10, ROUTERS);
    print_message("%s, %d requests: %.2f%% of copies move a round; cost %.3f, then %+.1f%%\n",
                  routing_names[routing], requests, 100 * moved, steady,
                  100 * (true_cost(&world) / steady - 1));
    assert_at_most(moved, 0.01);
    assert_at_most(true_cost(&world), 1.05 * steady);
    world_free(&world);
}

static void test_new_names_take_over_nearest(void **state)
{
    (void)state;
    check_settling_and_recovery(ROUTING_NEAREST, 300, 2 * NAMES);
}

static void test_new_names_take_over_on_path(void **state)
{
    (void)state;
    check_settling_and_recovery(ROUTING_ON_PATH, 300, 2 * NAMES);
}

static void test_old_names_change_places_under_heavy_traffic(void **state)
{
    (void)state;
    check_settling_and_recovery(ROUTING_NEAREST, 5000, NAMES);
}

static void test_solving_again_moves_nothing(void **state)
{
    (void)state;
    struct world world = world_new(ROUTING_NEAREST, 300);
    run_rounds(&world, 5, ROUTERS);
    uint64_t added = world.added;
    for (int again = 0; again < 3; again++) {
        solve(&world);
    }
    assert_int_equal(world.added, added);
    world_free(&world);
}

static void test_no_silence_empties_a_cache(void **state)
{
    (void)state;
    struct world world = world_new(ROUTING_ON_PATH, 300);
    run_rounds(&world, 10, ROUTERS);
    double cost = true_cost(&world);
    const double jumps[] = {0, 40 * 86400, -80 * 86400};
    for (size_t i = 0; i < LENGTH_OF(jumps); i++) {
        world.now += jumps[i];
        run_rounds(&world, 1, 0);
        run_rounds(&world, 5, 1);
        assert_full(&world);
        assert_at_most(true_cost(&world), 1.02 * cost);
    }
    world.requests = 0;
    run_rounds(&world, 10, ROUTERS);
    assert_full(&world);
    assert_at_most(true_cost(&world), 1.02 * cost);
    world_free(&world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_new_names_take_over_nearest),
        cmocka_unit_test(test_new_names_take_over_on_path),
        cmocka_unit_test(test_old_names_change_places_under_heavy_traffic),
        cmocka_unit_test(test_solving_again_moves_nothing),
        cmocka_unit_test(test_no_silence_empties_a_cache),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
