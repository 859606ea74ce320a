#include "solvers/planning/explain.h"
#include "solvers/planning/routes.h"
#include "tests/unit/solvers/planning/support/desk.h"

/* One cache, ten from its origin. */
static struct desk *lone_cache(const char *nodes, const char *demand)
{
    return desk_new(build_topology(UNIT_ITEMS, nodes, "a-o=10", "o"), demand);
}

static void the_cheapest_candidate_is_published_with_a_true_bound(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=1 b=1 o", "a-b b-o=9", "o"),
                                 "a:/x=6 a:/y=4 b:/x=5 b:/y=4");
    desk_set(desk, "solvers=local,lagrange");
    assert_true(desk_round(desk));
    const struct plan *plan = desk->latest;
    assert_string_equal(plan->solver, "lagrange");
    assert_string_equal(desk_names(desk, "a"), "/x");
    assert_string_equal(desk_names(desk, "b"), "/y");
    assert_near(plan->metrics.mean_cost, 9.0 / 19, 1e-12);
    assert_near(plan_candidate(plan, "local")->metrics.mean_cost, 76.0 / 19, 1e-12);
    assert_int_equal(plan_candidate(plan, "local")->copies[0], 2);
    assert_int_equal(plan->changes.added, 2);

    desk_set(desk, "solvers=local");
    desk_set(desk, "demand=observed");
    assert_true(desk_round(desk));
    assert_near(desk->latest->metrics.mean_cost, 76.0 / 19, 1e-12);
    assert_at_most(desk->latest->lower_bound, 9.0 / 19);
    assert_at_most(0.3, desk->latest->lower_bound);
    desk_free(desk);
}

static void only_what_changed_gets_a_new_version(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=2 b=1 o", "a-o=10 b-o=10", "o"),
                                 "a:/x=6 a:/y=4 b:/z=5");
    assert_true(desk_round(desk));
    assert_false(desk_round(desk));
    desk_demand(desk, "a:/x=4 a:/y=6 b:/z=5 b:/w=1");
    assert_false(desk_round(desk));
    assert_int_equal(desk->latest->version, 1);
    assert_near(desk->latest->metrics.mean_cost, 10.0 / 16, 1e-12);

    desk_demand(desk, "a:/x=4 a:/y=6 b:/w=1");
    assert_true(desk_round(desk));
    assert_int_equal(desk_table(desk, "a")->version, 1);
    assert_string_equal(desk_names(desk, "a"), "/x /y");
    assert_int_equal(desk_table(desk, "b")->version, 2);
    desk_free(desk);
}

static void without_usable_demand_the_plan_stays(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=1 o", "a-o", "o=0:/v/"), "");
    struct outcome outcome;
    struct error err;
    assert_false(plan_round(&desk->situation, &outcome, &err));
    assert_int_equal(err.kind, ERROR_CONFLICT);
    desk_demand(desk, "a:/v/x=1");
    assert_true(desk_round(desk));
    desk_demand(desk, "");
    assert_false(desk_round(desk));
    assert_true(desk->latest->metrics_stale);
    desk_demand(desk, "a:/elsewhere=9");
    assert_false(desk_round(desk));
    assert_true(desk_warns(desk, "no origin"));
    desk_free(desk);
}

static void a_new_copy_must_repay_its_fill(void **state)
{
    const char *const solvers[] = {"solvers=lagrange", "solvers=greedy"};
    (void)state;
    for (size_t i = 0; i < LENGTH_OF(solvers); i++) {
        struct desk *desk = lone_cache("a=3 o", "a:/x=100 a:/y=50 a:/z=1");
        desk_set(desk, solvers[i]);
        desk->forecast.fill_weight = 5;
        desk_round(desk);
        assert_string_equal(desk_names(desk, "a"), "/x /y /z");

        desk_demand(desk, "a:/x=100 a:/y=50 a:/new=4");
        assert_false(desk_round(desk));
        assert_near(desk->latest->metrics.mean_cost, 40.0 / 154, 1e-12);
        assert_near(desk->latest->stability_cost, 40.0 / 154, 2e-2);
        assert_at_most(desk->latest->lower_bound, 1e-9);

        desk_demand(desk, "a:/x=100 a:/y=50 a:/new=54 a:/hot=80");
        assert_true(desk_round(desk));
        assert_string_equal(desk_names(desk, "a"), "/x /hot /y");
        assert_near(desk->latest->fill_cost, 50.0 / 284, 1e-12);
        desk_free(desk);
    }
}

static void max_fill_takes_the_best_first_and_advances_with_time(void **state)
{
    (void)state;
    struct desk *desk = lone_cache("a=4 o", "a:/1=4 a:/2=3 a:/3=2 a:/4=1");
    desk_round(desk);
    desk_set(desk, "max_fill=0.25");
    desk_demand(desk, "a:/1=4 a:/2=3 a:/3=2 a:/4=1 a:/p=10 a:/q=30 a:/r=20");
    assert_true(desk_round(desk));
    assert_string_equal(desk_names(desk, "a"), "/q /1 /2 /3");
    assert_true(desk_warns(desk, "max_fill"));
    assert_near(desk->latest->stability_cost, (300.0 - 50) / 70, 1e-9);
    for (int i = 0; i < 5; i++) {
        desk->situation.now += 10;
        assert_false(desk_round(desk));
    }
    desk->situation.now += 10;
    assert_true(desk_round(desk));
    assert_string_equal(desk_names(desk, "a"), "/q /r /1 /2");
    desk->situation.now -= 3600;
    assert_false(desk_round(desk));
    desk->situation.now += 7200;
    assert_true(desk_round(desk));
    assert_string_equal(desk_names(desk, "a"), "/q /r /p /1");
    assert_false(desk_warns(desk, "max_fill"));
    desk_free(desk);
}

static void a_copy_larger_than_the_allowance_is_saved_up_for(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_BYTES, "a=100 o", "a-o", "o"), "a:/big=9,30");
    desk_set(desk, "max_fill=0.1");
    for (int interval = 0; interval < 3; interval++) {
        desk_round(desk);
        assert_string_equal(desk_names(desk, "a"), interval < 2 ? "" : "/big");
        desk->situation.now += 60;
    }
    desk_free(desk);
}

static void max_fill_reaches_a_goal_that_takes_a_chain_of_changes(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=2 b=2 o", "a-b b-o=50", "o"),
                                 "a:/1=9 a:/2=9 b:/3=9 b:/4=9");
    desk->forecast.fill_weight = 0.5;
    desk_round(desk);
    desk_set(desk, "max_fill=0.5");
    desk_demand(desk, "b:/1=9 b:/2=9 a:/3=9 a:/4=9");
    for (int interval = 0; interval < 4; interval++) {
        desk_round(desk);
        assert_at_most(desk->latest->changes.added, 2);
        desk->situation.now += 60;
    }
    assert_near(desk->latest->metrics.mean_cost, 0, 1e-12);
    desk_free(desk);
}

static void the_dynamic_share_is_kept_free(void **state)
{
    (void)state;
    struct desk *desk = lone_cache("a=4 o", "a:/1=4 a:/2=3 a:/3=2 a:/4=1");
    desk_round(desk);
    assert_int_equal(table_dynamic(desk_table(desk, "a")), 0);
    desk_set(desk, "dynamic_share=0.5");
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "/1 /2");
    assert_false(desk_round(desk));
    desk_set(desk, "dynamic_share=auto");
    assert_true(desk_round(desk));
    assert_int_equal(table_dynamic(desk_table(desk, "a")), 0);
    desk_free(desk);
}

static void a_rule_that_cannot_be_met_leaves_the_others_standing(void **state)
{
    (void)state;
    struct desk *desk = lone_cache("a=2 o", "a:/secret/1=9 a:/x=3 a:/y=2");
    desk_round(desk);
    desk_set(desk, "max_fill=0");
    desk_set(desk, "rules=[{\"pin\":\"/p\",\"routers\":[\"o\",\"a\"]},{\"exclude\":\"/secret/\"}]");
    assert_true(desk_repair(desk));
    assert_string_equal(desk_names(desk, "a"), "/x /p");
    assert_true(desk_warns(desk, "cannot be met at \"o\""));
    assert_false(desk_round(desk));
    desk_free(desk);
}

static void max_routes_counts_requests_and_warns(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=2 b o", "b-a a-o=10", "o"),
                                 "b:/small=9,1 b:/large=2,1000");
    desk_set(desk, "objective=bytes");
    desk_round(desk);
    desk_set(desk, "max_routes=1");
    assert_true(desk_repair(desk));
    assert_true(desk_warns(desk, "max_routes"));
    assert_int_equal(desk_table(desk, "a")->version, 1);
    struct routes routes = plan_routes(desk->latest, 1);
    assert_int_equal(routes.routes.count, 1);
    assert_string_equal(names_text(desk->latest->names, routes.routes.items[0].name), "/small");
    routes_free(&routes);
    desk_free(desk);
}

static double racing_clock(void *data)
{
    (void)data;
    static atomic_int readings;
    return 1000.0 * readings++;
}

static enum planning_order cancel(void *data)
{
    (void)data;
    return PLANNING_CANCEL;
}

static void a_starved_or_cancelled_round_leaves_the_plan_in_force(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "a=1 b=1 o", "a-b b-o=9", "o"),
                                 "a:/x=6 a:/y=4 b:/x=5 b:/y=4");
    desk_set(desk, "demand=observed");
    desk_round(desk);
    desk->situation.watch.clock = racing_clock;
    assert_false(desk_round(desk));
    assert_true(plan_candidate(desk->latest, "lagrange")->cut_short);

    desk->situation.watch.order = cancel;
    struct outcome outcome;
    struct error err;
    assert_false(plan_round(&desk->situation, &outcome, &err));
    assert_int_equal(err.kind, ERROR_UNAVAILABLE);
    assert_null(outcome.plan);
    desk_free(desk);
}

static void a_starved_first_plan_is_not_empty(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_ITEMS, "c a=1 b=1 o", "c-a a-b b-o=9", "o"),
                                 "c:/x=6 c:/y=4 c:/z=1");
    desk->situation.watch.clock = racing_clock;
    assert_true(desk_round(desk));
    assert_true(desk_warns(desk, "time limit"));
    assert_int_equal(desk->latest->changes.added, 2);
    desk_free(desk);
}

static void expect_verdict(struct desk *desk, const char *name, enum verdict verdict)
{
    struct explanation explanation = plan_explain(&desk->situation, name, 2);
    assert_string_equal(verdict_names[explanation.verdict], verdict_names[verdict]);
    explanation_free(&explanation);
}

static void an_explanation_names_what_stands_in_the_way(void **state)
{
    (void)state;
    struct desk *desk = desk_new(build_topology(UNIT_BYTES, "a=4 o", "a-o=10", "o=0:/"),
                                 "a:/x=9,4 a:/y=3,4 a:/u=5 a:/l=5,5 a:/e=7,4 a:zz=1,1");
    desk_set(desk, "rules=[{\"exclude\":\"/e\"}]");
    desk_round(desk);
    expect_verdict(desk, "/x", VERDICT_NO_GAIN);
    expect_verdict(desk, "/y", VERDICT_OUTRANKED);
    expect_verdict(desk, "/u", VERDICT_UNKNOWN_SIZE);
    expect_verdict(desk, "/l", VERDICT_TOO_LARGE);
    expect_verdict(desk, "/e", VERDICT_EXCLUDED);
    expect_verdict(desk, "zz", VERDICT_NO_ORIGIN);
    expect_verdict(desk, "/?", VERDICT_NO_DEMAND);

    desk_demand(desk, "a:/x=9,4 a:/y=10,4");
    expect_verdict(desk, "/y", VERDICT_NOT_CHOSEN);
    desk_set(desk, "max_fill=0.5");
    expect_verdict(desk, "/y", VERDICT_MAX_FILL);
    desk_set(desk, "paused=true");
    expect_verdict(desk, "/y", VERDICT_PAUSED);
    desk->forecast.fill_weight = 2;
    expect_verdict(desk, "/y", VERDICT_FILL_COST);

    desk_demand(desk, "a:/x=9,4 a:/y=1,4");
    desk_node(desk, "a", NODE_ACTIVE, 8);
    desk_set(desk, "budget=4");
    desk_repair(desk);
    expect_verdict(desk, "/y", VERDICT_BUDGET);
    desk_free(desk);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cheapest_candidate_is_published_with_a_true_bound),
        cmocka_unit_test(only_what_changed_gets_a_new_version),
        cmocka_unit_test(without_usable_demand_the_plan_stays),
        cmocka_unit_test(a_new_copy_must_repay_its_fill),
        cmocka_unit_test(max_fill_takes_the_best_first_and_advances_with_time),
        cmocka_unit_test(a_copy_larger_than_the_allowance_is_saved_up_for),
        cmocka_unit_test(max_fill_reaches_a_goal_that_takes_a_chain_of_changes),
        cmocka_unit_test(the_dynamic_share_is_kept_free),
        cmocka_unit_test(a_rule_that_cannot_be_met_leaves_the_others_standing),
        cmocka_unit_test(max_routes_counts_requests_and_warns),
        cmocka_unit_test(a_starved_or_cancelled_round_leaves_the_plan_in_force),
        cmocka_unit_test(a_starved_first_plan_is_not_empty),
        cmocka_unit_test(an_explanation_names_what_stands_in_the_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
