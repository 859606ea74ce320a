#include <string.h>

#include "tests/unit/solvers/forecast/support/traffic.h"
#include "tests/unit/support/testing.h"

enum {
    ROUTERS = 4,
    NAMES = 30,
};

struct fixture {
    const struct topology *topology;
    struct ledger *ledger;
};

static int set_up(void **state)
{
    struct fixture *f = *state = NEW(struct fixture);
    *f = (struct fixture){line_of_routers(ROUTERS, 10), ledger_new(NULL)};
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *f = *state;
    topology_release(f->topology);
    ledger_free(f->ledger);
    free(f);
    return 0;
}

static void use_limits(struct fixture *f, struct ledger_limits limits)
{
    ledger_free(f->ledger);
    f->ledger = ledger_new(&limits);
}

static double window_total(const struct fixture *f, const char *name, double now)
{
    double by_node[ROUTERS];
    return ledger_name_demand(f->ledger, f->topology, name, strlen(name), now, by_node);
}

static struct report *random_report(struct rng *rng, double received)
{
    struct report *report = report_at(rng_below(rng, ROUTERS), received, NAN);
    report->age_s = rng_below(rng, 4) == 0 ? rng_below(rng, 500) : 0;
    for (uint32_t left = rng_below(rng, 20); left > 0; left--) {
        report_count(report, rng_below(rng, NAMES), rng_below(rng, 2000) / 4.0);
    }
    return report;
}

static void test_sums_match_a_plain_table(void **state)
{
    struct fixture *f = *state;
    double table[NAMES][ROUTERS] = {0};
    struct rng rng = {1};
    for (int i = 0; i < 1000; i++) {
        struct report *report = random_report(&rng, 1000 + 2 * i);
        long router = strtol(names_text(report->routers, 0) + 1, NULL, 10);
        for (size_t e = 0; e < report->entries.count; e++) {
            struct report_entry entry = report->entries.items[e];
            long name = strtol(names_text(report->names, entry.name) + 1, NULL, 10);
            table[name][router] += entry.count;
        }
        deliver(f->ledger, report);
    }
    double by_node[ROUTERS];
    ledger_name_demand(f->ledger, f->topology, "/7", 2, 3000, by_node);
    const struct demand *demand = ledger_observed(f->ledger, f->topology, 3000, NULL);
    for (uint32_t router = 0; router < ROUTERS; router++) {
        assert_near(by_node[router], table[7][router], 0);
        for (uint32_t name = 0; name < NAMES; name++) {
            assert_near(requests_for(demand, name, router), table[name][router], 0);
        }
    }
    demand_release(demand);
}

static void test_counts_leave_the_window(void **state)
{
    struct fixture *f = *state;
    deliver_count(f->ledger, 0, 1000, NAN, 1, 5);
    struct report *late = report_at(1, 1010, 60);
    late->age_s = 3000;
    report_count(late, 1, 7);
    deliver(f->ledger, late);
    assert_near(window_total(f, "/1", 1600), 12, 0);
    assert_near(window_total(f, "/1", 1620), 5, 0);
    assert_near(window_total(f, "/1", 4601), 0, 0);
    ledger_set_periods(f->ledger, 60, 7200);
    assert_near(window_total(f, "/1", 4601), 12, 0);
}

static void test_the_window_stays_sharp_for_days(void **state)
{
    struct fixture *f = *state;
    for (int tick = 1; tick <= 20000; tick++) {
        deliver_count(f->ledger, 0, 10.0 * tick, NAN, 1, 10);
        if (tick % 997 == 0) {
            assert_near(window_total(f, "/1", 10.0 * tick), 3600, 3600 / 32.0);
        }
    }
}

static void test_a_clock_set_back_loses_nothing(void **state)
{
    struct fixture *f = *state;
    deliver_count(f->ledger, 0, 1e6, NAN, 1, 5);
    deliver_count(f->ledger, 0, 1000, NAN, 1, 7);
    assert_near(window_total(f, "/1", 1001), 12, 0);
    assert_near(window_total(f, "/1", 5000), 0, 0);
    assert_near(ledger_last_report(f->ledger, "r0", 2), 1000, 0);
    assert_true(isnan(ledger_last_report(f->ledger, "r1", 2)));
}

static void test_removed_routers_are_named(void **state)
{
    struct fixture *f = *state;
    deliver_count(f->ledger, 0, 10, NAN, 1, 5);
    deliver_count(f->ledger, 99, 10, NAN, 1, 7);
    struct forecast *both[] = {forecast_observed(f->ledger, f->topology, 20),
                               forecast_new(f->ledger, f->topology)};
    for (size_t i = 0; i < LENGTH_OF(both); i++) {
        assert_near(requests_at(both[i]->demand, NO_ID), 5, 1e-6);
        assert_int_equal(both[i]->warnings.count, 1);
        assert_contains(both[i]->warnings.items[0], "\"r99\"");
        forecast_free(both[i]);
    }
}

static uint64_t size_after(struct fixture *f, double now, uint64_t size)
{
    struct report *report = report_at(0, now, NAN);
    struct error err;
    assert_true(report_add(report, 0, "/a", 2, 1, size, &err));
    deliver(f->ledger, report);
    const struct demand *demand = ledger_observed(f->ledger, f->topology, now, NULL);
    uint64_t known = demand->sizes[0];
    demand_release(demand);
    return known;
}

static void test_size_is_the_largest_lately(void **state)
{
    assert_int_equal(size_after(*state, 0, 900), 900);
    assert_int_equal(size_after(*state, 100, 500), 900);
    assert_int_equal(size_after(*state, 200, 0), 900);
    assert_int_equal(size_after(*state, 3650, 20), 500);
}

static size_t checkpoint_length(struct ledger *ledger)
{
    struct buffer saved = {0};
    ledger_save(ledger, &saved);
    size_t length = saved.length;
    buffer_free(&saved);
    return length;
}

static void test_names_seen_once_displace_only_their_like(void **state)
{
    struct fixture *f = *state;
    use_limits(f, (struct ledger_limits){2000, 100, 1 << 20, 1 << 20, 10000});
    for (uint32_t tick = 0; tick < 600; tick++) {
        struct report *report = report_at(tick % ROUTERS, 15.0 * tick, 60);
        report_count(report, 1, 3);
        for (uint32_t i = 0; i < 200; i++) {
            report_count(report, 10 + 200 * tick + i, 1);
        }
        deliver(f->ledger, report);
        assert_at_most(ledger_usage(f->ledger).names, 2000);
    }
    assert_at_most(checkpoint_length(f->ledger), 50000);
    assert_true(ledger_usage(f->ledger).forgotten_requests >= 600 * 200 - 2000);
    struct forecast *forecast = forecast_new(f->ledger, f->topology);
    assert_near(requests_for(forecast->demand, 1, NO_ID), 3 * ROUTERS, 3);
    forecast_free(forecast);
    forecast = forecast_observed(f->ledger, f->topology, 9000);
    assert_near(requests_for(forecast->demand, 1, NO_ID), 3 * 240, 3 * 8);
    assert_contains(forecast->warnings.items[0], "approximate or missing");
    forecast_free(forecast);
}

static void test_too_many_counts_keep_each_name_total(void **state)
{
    struct fixture *f = *state;
    const struct topology *wide = line_of_routers(50, 10);
    use_limits(f, (struct ledger_limits){2000, 100, 1 << 20, 30000, 10000});
    for (uint32_t tick = 0; tick < 1000; tick++) {
        struct report *report = report_at(tick % 50, tick, NAN);
        for (uint32_t name = 0; name < 100; name++) {
            report_count(report, name, 1);
        }
        deliver(f->ledger, report);
        assert_at_most(ledger_usage(f->ledger).count_bytes, 30000);
    }
    const struct demand *demand = ledger_observed(f->ledger, wide, 1000, NULL);
    for (uint32_t name = 0; name < 100; name++) {
        assert_near(requests_for(demand, name, NO_ID), 1000, 0);
    }
    demand_release(demand);
    topology_release(wide);
}

static void test_the_longest_silent_routers_are_forgotten(void **state)
{
    struct fixture *f = *state;
    use_limits(f, (struct ledger_limits){2000, 16, 1 << 20, 1 << 20, 10000});
    for (uint32_t tick = 0; tick < 200; tick++) {
        deliver_count(f->ledger, 100 + tick, tick, NAN, 1, 1);
        deliver_count(f->ledger, 0, tick, NAN, 1, 1);
    }
    assert_at_most(ledger_usage(f->ledger).routers, 16);
    assert_near(window_total(f, "/1", 200), 200, 0);
}

static void test_a_checkpoint_and_the_log_restore_the_ledger(void **state)
{
    struct fixture *f = *state;
    struct ledger *restored = NULL;
    struct rng rng = {2};
    struct error err;
    ledger_set_periods(f->ledger, 30, 900);
    for (int i = 0; i < 600; i++) {
        struct buffer bytes = {0};
        if (i == 400) {
            ledger_save(f->ledger, &bytes);
            restored = ledger_load(bytes.data, bytes.length, NULL, &err);
            assert_non_null(restored);
            buffer_free(&bytes);
        }
        struct report *report = random_report(&rng, 7 * i);
        report_encode(report, &bytes);
        deliver(f->ledger, report);
        if (restored) {
            deliver(restored, report_decode(bytes.data, bytes.length, &err));
        }
        buffer_free(&bytes);
    }
    struct forecast *expected = forecast_new(f->ledger, f->topology);
    struct forecast *actual = forecast_new(restored, f->topology);
    assert_true(demands_equal(actual->demand, expected->demand));
    assert_near(actual->seconds, 30, 0);
    forecast_free(expected);
    forecast_free(actual);
    ledger_free(restored);
}

static void test_cut_or_newer_checkpoints_are_refused(void **state)
{
    struct fixture *f = *state;
    struct rng rng = {3};
    for (int i = 0; i < 5; i++) {
        deliver(f->ledger, random_report(&rng, i));
    }
    struct buffer saved = {0};
    struct error err;
    ledger_save(f->ledger, &saved);
    for (size_t length = 0; length < saved.length; length++) {
        assert_null(ledger_load(saved.data, length, NULL, &err));
        assert_contains(err.message, "damaged");
    }
    saved.data[0]++;
    assert_null(ledger_load(saved.data, saved.length, NULL, &err));
    assert_contains(err.message, "newer release");
    buffer_free(&saved);
}

static void test_absurd_reports_are_refused(void **state)
{
    (void)state;
    struct report *report = report_at(0, 0, -1);
    struct error err;
    const double counts[] = {-1, NAN, INFINITY, 2 * REPORT_COUNT_MAX};
    for (size_t i = 0; i < LENGTH_OF(counts); i++) {
        assert_false(report_add(report, 0, "/a", 2, counts[i], 0, &err));
        assert_contains(err.message, "count");
    }
    assert_false(report_check(report, &err));
    assert_contains(err.message, "seconds");
    report->seconds = 1;
    report->reactive = (struct reactive_report){.has_curve = true, .curve = {5, 4}};
    assert_false(report_check(report, &err));
    assert_contains(err.message, "dynamic_curve falls");
    report_free(report);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_sums_match_a_plain_table),
        TEST(test_counts_leave_the_window),
        TEST(test_the_window_stays_sharp_for_days),
        TEST(test_a_clock_set_back_loses_nothing),
        TEST(test_removed_routers_are_named),
        TEST(test_size_is_the_largest_lately),
        TEST(test_names_seen_once_displace_only_their_like),
        TEST(test_too_many_counts_keep_each_name_total),
        TEST(test_the_longest_silent_routers_are_forgotten),
        TEST(test_a_checkpoint_and_the_log_restore_the_ledger),
        TEST(test_cut_or_newer_checkpoints_are_refused),
        TEST(test_absurd_reports_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
