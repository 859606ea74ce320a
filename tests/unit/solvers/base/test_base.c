#include <stdio.h>

#include "solvers/base/rank.h"
#include "solvers/base/rng.h"
#include "solvers/base/workers.h"
#include "solvers/model/names.h"
#include "tests/unit/support/testing.h"

enum {
    COUNT_MAX = 200
};

static int compare_ranked(const void *a, const void *b)
{
    const struct ranked *first = a;
    const struct ranked *second = b;
    return ranked_before(*first, *second) ? -1 : 1;
}

static void sorting_selecting_and_the_heap_agree_with_qsort(void **state)
{
    (void)state;
    struct rng rng = {1};
    for (int round = 0; round < 1000; round++) {
        uint32_t count = 1 + rng_below(&rng, COUNT_MAX);
        uint32_t wanted = rng_below(&rng, round % 2 ? count + 1 : 1 + (count < 8 ? count : 8));
        struct ranked expected[COUNT_MAX];
        struct ranked sorted[COUNT_MAX];
        struct ranked selected[COUNT_MAX];
        struct heap heap = {0};
        for (uint32_t i = 0; i < count; i++) {
            struct ranked item = {.value = rng_below(&rng, 1 + round % 50), .id = i};
            expected[i] = sorted[i] = selected[i] = item;
            heap_push(&heap, item);
        }
        qsort(expected, count, sizeof *expected, compare_ranked);
        ranked_sort(sorted, count);
        ranked_select(selected, count, wanted);
        ranked_sort(selected, wanted);
        for (uint32_t i = 0; i < count; i++) {
            assert_int_equal(sorted[i].id, expected[i].id);
            assert_int_equal(heap_pop(&heap).id, expected[i].id);
            assert_true(i >= wanted || selected[i].id == expected[i].id);
        }
        free(heap.items);
    }
}

static void count_task(void *data, size_t task, unsigned worker)
{
    (void)worker;
    ((int *)data)[task]++;
}

static void workers_run_each_task_once(void **state)
{
    (void)state;
    struct workers *workers = workers_new(4);
    int runs[COUNT_MAX] = {0};
    for (size_t count = 0; count <= COUNT_MAX; count++) {
        workers_run(workers, count, count_task, runs);
    }
    for (int task = 0; task < COUNT_MAX; task++) {
        assert_int_equal(runs[task], COUNT_MAX - task);
    }
    workers_free(workers);
}

static void names_keep_their_ids_as_the_table_grows(void **state)
{
    (void)state;
    struct names *names = names_new();
    for (uint32_t i = 0; i < 20000; i++) {
        char text[16];
        size_t length = (size_t)snprintf(text, sizeof text, "%u", i % 10000);
        assert_int_equal(names_intern(names, text, length), i % 10000);
        assert_string_equal(names_text(names, i % 10000), text);
    }
    assert_int_equal(names_find(names, "007", 3), NO_ID);
    names_release(names);
}

static void a_name_is_utf8_without_control_characters(void **state)
{
    (void)state;
    const char *good[] = {"/a b", "/caf\xC3\xA9", "\xF0\x9F\x8E\xA5"};
    /* Empty, a newline, DEL, a C1 control, cut short, overlong, a surrogate, and past Unicode. */
    const char *bad[] = {"",     "a\n",      "\x7F",         "\xC2\x85",
                         "\xC3", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80"};
    struct error err;
    for (size_t i = 0; i < LENGTH_OF(good); i++) {
        assert_true(name_check(good[i], strlen(good[i]), &err));
    }
    for (size_t i = 0; i < LENGTH_OF(bad); i++) {
        assert_false(name_check(bad[i], strlen(bad[i]), &err));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sorting_selecting_and_the_heap_agree_with_qsort),
        cmocka_unit_test(workers_run_each_task_once),
        cmocka_unit_test(names_keep_their_ids_as_the_table_grows),
        cmocka_unit_test(a_name_is_utf8_without_control_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
