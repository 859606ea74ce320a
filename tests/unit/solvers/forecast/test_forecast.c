#include "tests/unit/solvers/forecast/support/traffic.h"
#include "tests/unit/support/testing.h"

enum {
    ROUTERS = 4,
    NAMES = 300,
    PER_MINUTE = 300, /* requests at each router */
};

struct fixture {
    const struct topology *topology;
    struct ledger *ledger;
    struct forecast *forecast;
    struct zipf zipf;
    struct rng rng;
};

static int set_up(void **state)
{
    struct fixture *f = *state = NEW(struct fixture);
    *f = (struct fixture){
        line_of_routers(ROUTERS, 10), ledger_new(NULL), NULL, zipf_new(NAMES, 0.8), {1}};
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    topology_release(f->topology);
    ledger_free(f->ledger);
    forecast_free(f->forecast);
    free(f->zipf.cumulative);
    free(f);
    return 0;
}

static const struct demand *forecast(struct fixture *f)
{
    forecast_free(f->forecast);
    f->forecast = forecast_new(f->ledger, f->topology);
    return f->forecast->demand;
}

/* Zipf traffic whose most popular name is `top`. It does not say what time it covers. */
static struct report *draw(struct fixture *f, uint32_t router, double now, int requests,
                           uint32_t top)
{
    struct report *report = report_at(router, now, NAN);
    for (int i = 0; i < requests; i++) {
        report_count(report, top + zipf_draw(&f->zipf, &f->rng), 1);
    }
    return report;
}

/* Each router's most popular name is `apart` after the one before's. */
static void run_minutes(struct fixture *f, double start, int minutes, uint32_t top, uint32_t apart)
{
    for (int minute = 1; minute <= minutes; minute++) {
        for (uint32_t r = 0; r < ROUTERS; r++) {
            deliver(f->ledger, draw(f, r, start + 60 * minute + r, PER_MINUTE, top + r * apart));
        }
    }
}

/* The share of a router's forecast that is misplaced, against the true chances. */
static double error_at(const struct fixture *f, uint32_t router, uint32_t top)
{
    double right = 0;
    double total = fmax(requests_at(f->forecast->demand, router), PER_MINUTE);
    for (uint32_t rank = 0; rank < NAMES; rank++) {
        right += fmin(requests_for(f->forecast->demand, top + rank, router) / total,
                      zipf_chance(&f->zipf, rank));
    }
    return 1 - right;
}

static void test_no_reports_are_no_demand(void **state)
{
    struct fixture *f = *state;
    assert_int_equal(forecast(f)->name_count, 0);
    deliver(f->ledger, report_at(0, 0, NAN));
    deliver(f->ledger, report_at(0, 60, NAN));
    assert_int_equal(forecast(f)->name_count, 0);
    assert_true(isfinite(f->forecast->fill_weight));
}

static void test_a_first_report_is_taken_as_it_is(void **state)
{
    struct fixture *f = *state;
    deliver_count(f->ledger, 0, 100, NAN, 1, 17);
    deliver_count(f->ledger, 1, 101, NAN, 2, 5);
    deliver_count(f->ledger, 2, 102, 600, 2, 30);
    deliver_count(f->ledger, 3, 103, 0, 3, 4);
    const struct demand *demand = forecast(f);
    assert_near(requests_for(demand, 1, 0), 17, 1e-6);
    assert_near(requests_for(demand, 2, 1), 5, 1e-6);
    assert_near(requests_for(demand, 2, 2), 3, 1e-6);
    assert_near(requests_at(demand, NO_ID), 29, 1e-6);
}

static void test_steady_routers_that_agree_share_a_long_memory(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 60, 0, 0);
    forecast(f);
    assert_at_most(error_at(f, 2, 0), 0.035);
    assert_at_most(f->forecast->fill_weight, 0.5); /* a short memory gives 1 */
}

static void test_routers_that_differ_keep_to_their_own(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 60, 0, 1000);
    forecast(f);
    assert_at_most(error_at(f, 2, 2000), 0.07);
}

static void test_one_router_that_differs_is_not_drowned(void **state)
{
    struct fixture *f = *state;
    topology_release(f->topology);
    f->topology = line_of_routers(30, 2);
    for (uint32_t tick = 0; tick < 30 * 30; tick++) {
        deliver(f->ledger, draw(f, tick % 30, 2 * tick, PER_MINUTE, tick % 30 == 7 ? 1000 : 0));
    }
    double top = PER_MINUTE * zipf_chance(&f->zipf, 0);
    assert_near(requests_for(forecast(f), 1000, 7), top, 0.2 * top);
    assert_at_most(requests_for(f->forecast->demand, 0, 7), 0.02 * top);
}

static void test_a_passing_flood_costs_no_memory(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 40, 0, 0);
    for (uint32_t tick = 0; tick < 3 * ROUTERS; tick++) {
        struct report *report = draw(f, tick % ROUTERS, 2460 + 15 * tick, PER_MINUTE, 0);
        for (uint32_t i = 0; i < 5 * PER_MINUTE; i++) {
            report_count(report, 10000 * (tick + 1) + i, 1);
        }
        deliver(f->ledger, report);
    }
    run_minutes(f, 2640, 2, 0, 0);
    forecast(f);
    assert_true(requests_for(f->forecast->demand, NAMES - 1, NO_ID) >
                5 * requests_for(f->forecast->demand, 10000 * 3 * ROUTERS, NO_ID));
}

static void test_a_new_popular_set_takes_over(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 200, 0, 0);
    run_minutes(f, 12000, 6, 1000, 0);
    forecast(f);
    assert_at_most(error_at(f, 1, 1000), 0.12);
}

static void test_asking_again_changes_nothing(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 10, 0, 7);
    const struct demand *first = demand_retain(forecast(f));
    assert_true(demands_equal(forecast(f), first));
    demand_release(first);
}

static void assert_even(struct fixture *f, double tolerance)
{
    forecast(f);
    for (uint32_t r = 0; r < ROUTERS; r++) {
        assert_near(requests_at(f->forecast->demand, r), PER_MINUTE, tolerance * PER_MINUTE);
        assert_near(requests_for(f->forecast->demand, 1000 * r, r),
                    PER_MINUTE * zipf_chance(&f->zipf, 0), 0.1 * PER_MINUTE);
    }
}

static void test_rates_of_reporting_do_not_skew(void **state)
{
    struct fixture *f = *state;
    const int periods[ROUTERS] = {5, 20, 60, 600};
    for (int now = 5; now <= 5400; now += 5) {
        for (uint32_t r = 0; r < ROUTERS; r++) {
            if (now % periods[r] == 0) {
                deliver(f->ledger, draw(f, r, now, periods[r] * PER_MINUTE / 60, 1000 * r));
            }
        }
        if (now >= 1200 && now % 420 == 0) {
            assert_even(f, 0.1);
        }
    }
}

static void test_a_fast_reporter_is_understood_by_its_third_report(void **state)
{
    struct fixture *f = *state;
    for (int now = 5; now <= 15; now += 5) {
        deliver_count(f->ledger, 0, now, NAN, 1, 10);
    }
    assert_near(requests_at(forecast(f), 0), 120, 1);
}

static void test_silence_is_unknown_but_an_empty_report_is_no_traffic(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 20, 0, 1000);
    for (int minute = 21; minute <= 1500; minute++) {
        deliver(f->ledger, draw(f, 0, 60 * minute, minute > 1400 ? PER_MINUTE : 10, 0));
        deliver(f->ledger, report_at(1, 60 * minute, NAN));
    }
    const struct demand *demand = forecast(f);
    assert_at_most(requests_at(demand, 1), 0.02 * PER_MINUTE);
    assert_near(requests_at(demand, 2), PER_MINUTE, 0.1 * PER_MINUTE);
    double top = PER_MINUTE * zipf_chance(&f->zipf, 0);
    assert_near(requests_for(demand, 2000, 2), top, 0.25 * top);
}

static void test_late_reports_do_not_skew(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 20, 0, 1000);
    for (int minute = 21; minute <= 40; minute++) {
        for (uint32_t r = 1; r < ROUTERS; r++) {
            deliver(f->ledger, draw(f, r, 60 * minute + r, PER_MINUTE, 1000 * r));
        }
    }
    for (int minute = 21; minute <= 40; minute++) {
        struct report *report = draw(f, 0, 2410, PER_MINUTE, 0);
        report->age_s = 2410 - 60 * minute;
        deliver(f->ledger, report);
        assert_even(f, 0.1);
    }
}

static void test_downtime_and_steps_of_the_clock_do_not_skew(void **state)
{
    struct fixture *f = *state;
    const double starts[] = {1e9 + 30 * 86400, 1e9, 1e9 + 50, 3e9, 0};
    run_minutes(f, 1e9, 20, 0, 1000);
    for (size_t i = 0; i < LENGTH_OF(starts); i++) {
        deliver(f->ledger, draw(f, 3, starts[i], PER_MINUTE, 3000));
        assert_even(f, 0.1);
        run_minutes(f, starts[i], 3, 0, 1000);
        assert_even(f, 0.1);
    }
}

static void test_a_backlog_after_downtime_is_no_surge(void **state)
{
    struct fixture *f = *state;
    run_minutes(f, 0, 20, 0, 1000);
    deliver(f->ledger, draw(f, 0, 1200 + 6000, 100 * PER_MINUTE, 0));
    assert_even(f, 0.1);
}

static void test_entries_are_bounded_and_totals_kept(void **state)
{
    struct fixture *f = *state;
    const struct topology *wide = line_of_routers(100, 1);
    struct ledger_limits limits = ledger_default_limits;
    limits.entries = 3000;
    struct ledger *tight = ledger_new(&limits);
    for (uint32_t tick = 0; tick < 400; tick++) {
        struct report *report = draw(f, tick % 100, 0.6 * tick, 100, 0);
        ledger_add(tight, report);
        deliver(f->ledger, report);
    }
    struct forecast *whole = forecast_new(f->ledger, wide);
    struct forecast *cut = forecast_new(tight, wide);
    assert_true(whole->demand->first[NAMES] > 10000);
    assert_at_most(cut->demand->first[NAMES], 3000 + NAMES);
    for (uint32_t name = 0; name < NAMES; name++) {
        double total = requests_for(whole->demand, name, NO_ID);
        assert_near(requests_for(cut->demand, name, NO_ID), total, 0.05 * total);
    }
    forecast_free(whole);
    forecast_free(cut);
    ledger_free(tight);
    topology_release(wide);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_no_reports_are_no_demand),
        TEST(test_a_first_report_is_taken_as_it_is),
        TEST(test_steady_routers_that_agree_share_a_long_memory),
        TEST(test_routers_that_differ_keep_to_their_own),
        TEST(test_one_router_that_differs_is_not_drowned),
        TEST(test_a_passing_flood_costs_no_memory),
        TEST(test_a_new_popular_set_takes_over),
        TEST(test_asking_again_changes_nothing),
        TEST(test_rates_of_reporting_do_not_skew),
        TEST(test_a_fast_reporter_is_understood_by_its_third_report),
        TEST(test_silence_is_unknown_but_an_empty_report_is_no_traffic),
        TEST(test_late_reports_do_not_skew),
        TEST(test_downtime_and_steps_of_the_clock_do_not_skew),
        TEST(test_a_backlog_after_downtime_is_no_surge),
        TEST(test_entries_are_bounded_and_totals_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
