#include "clients/agent/nginx/stock.h"
#include "tests/unit/clients/lib/views.h"

/* Each letter stands for the name "/LETTER". */
static const struct pdc_view *table_of(const char *letters)
{
    struct buffer json = {0};
    buffer_puts(&json, "{'version':1,'cache':[");
    for (const char *at = letters; *at; at++) {
        buffer_printf(&json, "%s{'name':'/%c'}", at > letters ? "," : "", *at);
    }
    buffer_puts(&json, "]}");
    const struct pdc_view *view = view_after(NULL, PDC_TABLE, json.data);
    buffer_free(&json);
    return view;
}

static void adopt(struct stock *stock, const char *letters, double now)
{
    const struct pdc_view *view = table_of(letters);
    stock_adopt(stock, view, now);
    pdc_view_release(view);
}

/* Does all that is due, and tells it as "-a+b". */
static const char *work(struct stock *stock, double now, enum outcome outcome)
{
    static char done[64];
    struct error why = {ERROR_UNAVAILABLE, "the cause"};
    size_t length = 0;
    for (struct chore chore; stock_next(stock, now, &chore);) {
        done[length++] = chore.kind == CHORE_FILL ? '+' : '-';
        done[length++] = chore.name[1];
        stock_finish(stock, &chore, outcome, &why, now);
    }
    done[length] = '\0';
    return done;
}

static void only_the_difference_is_worked_and_evictions_come_twice(void **state)
{
    (void)state;
    struct stock *stock = stock_new();
    adopt(stock, "abc", 0);
    assert_false(stock_is_filled(stock));
    assert_string_equal(work(stock, 0, OUTCOME_DONE), "+a+b+c");
    assert_true(stock_is_filled(stock));
    adopt(stock, "dc", 1);
    assert_string_equal(work(stock, 1, OUTCOME_DONE), "-a-b+d");
    adopt(stock, "dcb", 2);
    assert_string_equal(work(stock, 2, OUTCOME_DONE), "+b");
    assert_string_equal(work(stock, 1 + STOCK_SECOND_EVICTION_S, OUTCOME_DONE), "-a");
    assert_string_equal(work(stock, 1000, OUTCOME_DONE), "");
    stock_doubt(stock);
    assert_string_equal(work(stock, 1000, OUTCOME_DONE), "+d+c+b");
    stock_free(stock);
}

static void failures_are_retried_ever_more_slowly(void **state)
{
    (void)state;
    struct stock *stock = stock_new();
    struct error err;
    adopt(stock, "a", 0);
    assert_string_equal(work(stock, 0, OUTCOME_FAILED), "+a");
    assert_string_equal(work(stock, 1, OUTCOME_FAILED), "+a");
    assert_string_equal(work(stock, 2.9, OUTCOME_FAILED), "");
    assert_false(stock_is_filled(stock) || stock_check(stock, &err));
    assert_contains(err.message, "the cause");
    assert_string_equal(work(stock, 3, OUTCOME_DONE), "+a");
    assert_true(stock_is_filled(stock) && stock_check(stock, &err));

    adopt(stock, "", 10);
    assert_string_equal(work(stock, 10, OUTCOME_FAILED), "-a");
    assert_false(stock_check(stock, &err));
    assert_string_equal(work(stock, 20, OUTCOME_DONE), "-a");
    assert_true(stock_check(stock, &err));
    stock_free(stock);
}

static void what_is_twice_not_kept_is_given_up(void **state)
{
    (void)state;
    struct stock *stock = stock_new();
    struct error err;
    adopt(stock, "a", 0);
    assert_string_equal(work(stock, 0, OUTCOME_NOT_STORED), "+a");
    assert_true(!stock_is_filled(stock) && stock_check(stock, &err));
    assert_string_equal(work(stock, 1, OUTCOME_NOT_STORED), "+a");
    assert_true(stock_is_filled(stock) && !stock_check(stock, &err));
    adopt(stock, "ab", 2);
    assert_string_equal(work(stock, 100, OUTCOME_DONE), "+b");
    stock_free(stock);
}

static void after_a_crash_all_that_may_be_stored_is_known(void **state)
{
    (void)state;
    struct stock *stock = stock_new();
    struct buffer saved = {0};
    const struct pdc_view *next = table_of("cd");
    adopt(stock, "ab", 0);
    adopt(stock, "bc", 0);
    stock_encode(stock, next, &saved);
    stock_free(stock);

    stock = stock_new();
    assert_true(stock_decode(stock, &(struct bytes_reader){saved.data, saved.length, false}));
    assert_string_equal(work(stock, 0, OUTCOME_DONE), "");
    adopt(stock, "c", 0);
    assert_string_equal(work(stock, 0, OUTCOME_DONE), "-b-a-d+c");
    stock_free(stock);
    pdc_view_release(next);
    buffer_free(&saved);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_difference_is_worked_and_evictions_come_twice),
        cmocka_unit_test(failures_are_retried_ever_more_slowly),
        cmocka_unit_test(what_is_twice_not_kept_is_given_up),
        cmocka_unit_test(after_a_crash_all_that_may_be_stored_is_known),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
