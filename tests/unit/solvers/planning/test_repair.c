#include "solvers/planning/routes.h"
#include "tests/unit/solvers/planning/support/desk.h"

/* `a` holds /x and /y, and `b` holds /z and /w. Without `a`, /x and /z are the ones to keep. */
static int set_up(void **state)
{
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=2 b=2 c o", "c-a a-b b-o=10", "o"),
                                 "a:/x=90 a:/y=20 b:/z=50 b:/w=10");
    desk_round(desk);
    *state = desk;
    return 0;
}

static int tear_down(void **state)
{
    desk_free(*state);
    return 0;
}

static bool due(const struct desk *desk)
{
    return plan_drain_due(desk->situation.in_force, desk->filled, desk->situation.now);
}

static void a_down_router_is_frozen_and_no_route_points_there(void **state)
{
    struct desk *desk = *state;
    desk_demand(desk, "");
    desk_node(desk, "a", NODE_DOWN, 2);
    assert_true(desk_repair(desk));
    struct routes routes = plan_routes(desk->latest, 2);
    assert_int_equal(routes.routes.count, 2);
    assert_int_equal(routes.peers.count, 1);
    assert_int_equal(routes.peers.items[0].node, 1);
    assert_int_equal(routes.peers.items[0].next_hop, 0);
    routes_free(&routes);

    desk_demand(desk, "a:/new=5 a:/x=1");
    assert_true(desk_round(desk));
    assert_string_equal(desk_names(desk, "a"), "/x /y");
    assert_int_equal(desk_table(desk, "a")->version, 1);
    assert_string_equal(desk_names(desk, "b"), "/new /x");
}

static void a_smaller_cache_keeps_its_most_valuable_copies(void **state)
{
    struct desk *desk = *state;
    desk_node(desk, "a", NODE_ACTIVE, 1);
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "/x");
    assert_false(desk->latest->metrics_stale);
    assert_near(desk->latest->metrics.mean_cost, 220.0 / 170, 1e-12);
    assert_false(desk_repair(desk));

    desk_demand(desk, "");
    desk_set(desk, "budget=2");
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "/x");
    assert_string_equal(desk_names(desk, "b"), "/z");
}

static void a_drain_waits_for_the_replacement_to_be_filled(void **state)
{
    struct desk *desk = *state;
    desk_filled(desk, "b");
    desk_node(desk, "a", NODE_DRAINING, 2);
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "/x /y");
    assert_int_equal(desk_table(desk, "a")->waits[0].reason, DRAIN_AWAITS_ROUND);

    assert_true(desk_round(desk));
    assert_string_equal(desk_names(desk, "b"), "/x /z");
    assert_string_equal(desk_names(desk, "a"), "/x");
    assert_int_equal(desk_table(desk, "a")->waits[0].reason, DRAIN_AWAITS_FILL);
    assert_int_equal(desk_table(desk, "a")->waits[0].version, desk_table(desk, "b")->version);
    assert_false(due(desk));
    assert_false(desk_round(desk));

    desk_filled(desk, "b");
    assert_true(due(desk));
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "");
    assert_false(due(desk));
}

static void a_drain_waits_for_the_allowance_until_its_time_is_up(void **state)
{
    struct desk *desk = *state;
    desk_set(desk, "max_fill=0");
    desk_node(desk, "a", NODE_DRAINING, 2);
    desk_round(desk);
    assert_string_equal(desk_names(desk, "a"), "/x");
    assert_int_equal(desk_table(desk, "a")->waits[0].reason, DRAIN_AWAITS_ALLOWANCE);
    desk->situation.now += 599;
    assert_false(due(desk));
    assert_false(desk_round(desk));
    desk->situation.now += 1;
    assert_true(due(desk));
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "");
}

static void a_drain_does_not_trust_a_replacement_that_went_down(void **state)
{
    struct desk *desk = *state;
    desk_node(desk, "a", NODE_DRAINING, 2);
    desk_round(desk);
    desk_filled(desk, "b");
    desk_node(desk, "b", NODE_DOWN, 2);
    desk_repair(desk);
    assert_string_equal(desk_names(desk, "a"), "/x");
    assert_false(due(desk));
}

static void a_paused_drain_drops_what_is_already_filled_elsewhere(void **state)
{
    struct desk *desk = *state;
    desk_demand(desk, "a:/x=900 a:/y=20 b:/x=900 b:/z=50");
    desk_round(desk);
    desk_filled(desk, "b");
    desk_demand(desk, "a:/x=900 a:/y=20 b:/x=900 b:/w=50");
    desk_round(desk); /* b is now behind, but not on /x */
    desk_set(desk, "paused=true");
    desk_node(desk, "a", NODE_DRAINING, 2);
    desk_repair(desk);
    assert_string_equal(desk_names(desk, "a"), "/y");
}

static void so_does_a_drain_without_demand(void **state)
{
    struct desk *desk = *state;
    desk_demand(desk, "a:/x=900 a:/y=20 b:/x=900 b:/z=50");
    desk_round(desk);
    desk_filled(desk, "b");
    desk_demand(desk, "");
    desk_node(desk, "a", NODE_DRAINING, 2);
    desk_round(desk);
    assert_string_equal(desk_names(desk, "a"), "/y");
}

static void a_restore_fits_todays_topology(void **state)
{
    struct desk *desk = *state;
    const struct plan *first = plan_retain(desk->latest);
    desk_topology(desk, build_topology(UNIT_ITEMS, "o new=1 b=1", "b-o=10 new-b", "o"));
    assert_true(desk_repair(desk));
    assert_true(desk_warns(desk, "not in the topology"));
    assert_int_equal(desk->latest->changes.removed, 3);
    desk_demand(desk, "b:/p=3 new:/q=3");
    desk_round(desk);
    desk_set(desk, "max_fill=0");
    for (uint64_t version = 4; version < 6; version++) {
        assert_true(desk_take(desk, plan_restore(&desk->situation, first)));
        assert_int_equal(desk->latest->version, version);
        assert_string_equal(desk_names(desk, "b"), "/z");
        assert_string_equal(desk_names(desk, "new"), "");
        assert_int_equal(desk_table(desk, "b")->version, 4);
    }
    plan_release(first);
}

static void an_overtaken_round_follows_the_repair(void **state)
{
    struct desk *desk = *state;
    desk_demand(desk, "a:/p=9 a:/q=8 b:/r=7 b:/s=6");
    struct outcome solved;
    assert_true(plan_round(&desk->situation, &solved, &(struct error){0}));
    desk_node(desk, "a", NODE_DOWN, 2);
    desk_repair(desk);
    assert_true(desk_take(desk, plan_rebase(&desk->situation, solved.plan)));
    assert_int_equal(desk->latest->version, 3);
    assert_string_equal(desk_names(desk, "a"), "/x /y");
    assert_string_equal(desk_names(desk, "b"), "/r /s");
    outcome_free(&solved);
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_down_router_is_frozen_and_no_route_points_there),
        TEST(a_smaller_cache_keeps_its_most_valuable_copies),
        TEST(a_drain_waits_for_the_replacement_to_be_filled),
        TEST(a_drain_waits_for_the_allowance_until_its_time_is_up),
        TEST(a_drain_does_not_trust_a_replacement_that_went_down),
        TEST(a_paused_drain_drops_what_is_already_filled_elsewhere),
        TEST(so_does_a_drain_without_demand),
        TEST(a_restore_fits_todays_topology),
        TEST(an_overtaken_round_follows_the_repair),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
