/* The routers' measure of a reactive part, and the room that the controller leaves for it. */
#include <string.h>

#include "solvers/forecast/reuse.h"
#include "tests/unit/solvers/forecast/support/traffic.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/testing.h"

static void note(struct reuse_meter *meter, uint32_t name)
{
    reuse_meter_add(meter, (const char *)&name, sizeof name, 1);
}

/* Moves the name to the front, and returns the place that it had. */
static size_t lru_touch(uint32_t *stack, size_t count, uint32_t name)
{
    size_t place = 0;
    while (place + 1 < count && stack[place] != name) {
        place++;
    }
    memmove(stack + 1, stack, place * sizeof *stack);
    stack[0] = name;
    return place;
}

static void test_the_curve_matches_an_lru_of_each_size(void **state)
{
    (void)state;
    struct reuse_meter *meter = reuse_meter_new(60);
    struct zipf zipf = zipf_new(400, 0.7);
    struct rng rng = {1};
    uint32_t stack[61] = {0};
    double expected[REUSE_STEPS] = {0};
    for (int i = 0; i < 20000; i++) {
        uint32_t name = 1 + zipf_draw(&zipf, &rng);
        note(meter, name);
        for (size_t k = lru_touch(stack, LENGTH_OF(stack), name) / 3; k < REUSE_STEPS; k++) {
            expected[k]++;
        }
    }
    double curve[REUSE_STEPS];
    reuse_meter_take(meter, curve);
    assert_memory_equal(curve, expected, sizeof curve);
    reuse_meter_take(meter, curve);
    assert_near(curve[REUSE_STEPS - 1], 0, 0);
    reuse_meter_free(meter);
    free(zipf.cumulative);
}

/* An LRU cache has all of a loop or none of it. */
static void test_a_large_cache_is_measured_on_a_sample(void **state)
{
    (void)state;
    struct reuse_meter *meter = reuse_meter_new(200000);
    for (uint32_t i = 0; i < 3 * 105000; i++) {
        note(meter, i % 105000);
    }
    double curve[REUSE_STEPS];
    reuse_meter_take(meter, curve);
    assert_near(curve[9], 0, 0);
    assert_near(curve[10], 210000, 6000);
    reuse_meter_free(meter);
}

/* At the edge, /hot saves 1,000 and the four others 50 each. All misses pass both caches. */
static void reserve(struct reactive_report edge, struct reactive_report core, const char *copies,
                    uint64_t *reserved)
{
    struct problem *problem =
        build_problem(build_topology(UNIT_ITEMS, "edge=5 core=20", "edge-core=1", "core=9"),
                      "edge:/hot=100 edge:/a=5 edge:/b=5 edge:/c=5 edge:/d=5 edge:/rest=200", NULL);
    struct placement *in_force = build_placement(problem, copies);
    struct reactive_report told[] = {edge, core};
    forecast_reserve(&(struct forecast){.reactive = told}, in_force, reserved);
    placement_free(in_force);
    problem_free(problem);
}

#define FULL_EDGE "edge:/hot edge:/a edge:/b edge:/c edge:/d"

static const struct reactive_report untold;

/* Hits that grow evenly up to that step, and no further. */
static struct reactive_report curve_of(double hits, int last_step)
{
    struct reactive_report told = {.has_curve = true};
    for (int k = 0; k < REUSE_STEPS; k++) {
        told.curve[k] = hits * fmin(k + 1, last_step) / last_step;
    }
    return told;
}

static void test_room_goes_to_the_part_that_saves_more(void **state)
{
    (void)state;
    uint64_t reserved[2];
    reserve(untold, untold, FULL_EDGE, reserved);
    assert_int_equal(reserved[0], 0);
    reserve(curve_of(8, 8), untold, FULL_EDGE, reserved);
    assert_int_equal(reserved[0], 0);
    reserve(curve_of(40, 8), untold, FULL_EDGE, reserved);
    assert_int_equal(reserved[0], 2);
    reserve(curve_of(100, 20), untold, FULL_EDGE, reserved);
    assert_int_equal(reserved[0], 4);
    assert_int_equal(reserved[1], 0);
}

static void test_hits_are_not_counted_twice_along_a_path(void **state)
{
    (void)state;
    uint64_t reserved[2];
    reserve(curve_of(40, 8), curve_of(40, 2), FULL_EDGE, reserved);
    assert_int_equal(reserved[1], 2);
    assert_int_equal(reserved[0], 0);
}

static void test_hits_alone_grow_or_shrink_the_part(void **state)
{
    (void)state;
    uint64_t reserved[2];
    const char *two_spare = "edge:/hot edge:/a edge:/b";
    reserve((struct reactive_report){.has_hits = true, .hits = 100}, untold, two_spare, reserved);
    assert_int_equal(reserved[0], 4);
    reserve((struct reactive_report){.has_hits = true, .hits = 1},
            (struct reactive_report){.has_hits = true}, two_spare, reserved);
    assert_int_equal(reserved[0], 0);
    assert_int_equal(reserved[1], 1);
}

static void test_a_router_that_stops_telling_loses_its_part(void **state)
{
    (void)state;
    const struct topology *topology = line_of_routers(1, 10);
    struct ledger *ledger = ledger_new(NULL);
    for (int minute = 1; minute <= 15; minute++) {
        struct report *report = report_at(0, 60 * minute, 60);
        report->reactive = minute <= 10 ? curve_of(40, 8) : untold;
        deliver(ledger, report);
        struct forecast *forecast = forecast_new(ledger, topology);
        if (minute <= 13) {
            assert_near(forecast->reactive[0].curve[REUSE_STEPS - 1], 40, 1e-9);
        } else {
            assert_null(forecast->reactive);
        }
        forecast_free(forecast);
    }
    ledger_free(ledger);
    topology_release(topology);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_curve_matches_an_lru_of_each_size),
        cmocka_unit_test(test_a_large_cache_is_measured_on_a_sample),
        cmocka_unit_test(test_room_goes_to_the_part_that_saves_more),
        cmocka_unit_test(test_hits_are_not_counted_twice_along_a_path),
        cmocka_unit_test(test_hits_alone_grow_or_shrink_the_part),
        cmocka_unit_test(test_a_router_that_stops_telling_loses_its_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
