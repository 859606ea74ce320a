#include <jansson.h>
#include <pthread.h>

#include "clients/lib/counter.h"
#include "tests/unit/support/testing.h"

enum {
    THREADS = 4,
    ROUNDS = 20000
};

static json_t *take(struct counter *counter, uint64_t *forgotten)
{
    struct buffer json = {0};
    buffer_puts(&json, "{");
    *forgotten = counter_take(counter, &json);
    buffer_puts(&json, "}");
    json_t *report = json_loads(json.data, 0, NULL);
    assert_non_null(report);
    buffer_free(&json);
    return report;
}

static uint64_t total_of(json_t *report)
{
    uint64_t total = 0;
    json_t *counts = json_object_get(report, "counts");
    for (void *at = json_object_iter(counts); at; at = json_object_iter_next(counts, at)) {
        total += json_integer_value(json_object_iter_value(at));
    }
    json_decref(report);
    return total;
}

static void add(struct counter *counter, int number, uint64_t size)
{
    char name[32];
    counter_add(counter, name, snprintf(name, sizeof name, "/%d", number), 1, size);
}

static void *count_many(void *counter)
{
    for (int i = 0; i < ROUNDS; i++) {
        add(counter, i % 100, 0);
    }
    return NULL;
}

static void threads_lose_nothing_while_reports_are_taken(void **state)
{
    (void)state;
    struct counter *counter = counter_new(200000);
    pthread_t threads[THREADS];
    uint64_t total = 0;
    uint64_t forgotten;
    for (int i = 0; i < THREADS; i++) {
        pthread_create(&threads[i], NULL, count_many, counter);
    }
    for (int i = 0; i < THREADS; i++) {
        total += total_of(take(counter, &forgotten));
        pthread_join(threads[i], NULL);
    }
    assert_int_equal(total + total_of(take(counter, &forgotten)), THREADS * ROUNDS);
    counter_free(counter);
}

static void a_flood_of_rare_names_costs_only_the_rare(void **state)
{
    (void)state;
    struct counter *counter = counter_new(100);
    for (int i = 1; i <= ROUNDS; i++) {
        add(counter, 0, i == 7 ? 900 : 10);
        add(counter, i, 0);
    }
    uint64_t forgotten;
    json_t *report = take(counter, &forgotten);
    json_t *counts = json_object_get(report, "counts");
    assert_at_most(json_object_size(counts), 100);
    assert_int_equal(json_integer_value(json_object_get(counts, "/0")), ROUNDS);
    assert_int_equal(json_integer_value(json_object_get(json_object_get(report, "sizes"), "/0")),
                     900);
    assert_int_equal(total_of(report) + forgotten, 2 * ROUNDS);
    counter_free(counter);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_lose_nothing_while_reports_are_taken),
        cmocka_unit_test(a_flood_of_rare_names_costs_only_the_rare),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
