/*
 * One suite for both databases. It runs on PostgreSQL, and empties that database, if
 * STORE_TEST_DATABASE has its URI; tests/scenarios/test_store.py sees to that.
 */
#include <ftw.h>
#include <stdio.h>
#include <string.h>

#include "daemon/store/copy.h"
#include "daemon/store/sql.h"
#include "solvers/base/bytes.h"
#include "tests/unit/support/testing.h"

static char folder[64];
static char backup_path[96];
static struct store_place place;
static struct database *database;
static struct store *store;
static struct store_head head;
static struct error err;

static void open_store(void)
{
    database = place.database ? database_open_postgresql(place.database, &err)
                              : database_open_folder(folder, &err);
    assert_non_null(database);
    store = store_new(database);
    assert_true(store_read_head(store, &head, &err));
}

static void close_store(void)
{
    store_free(store);
    database_close(database);
}

static int set_up(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/placementd-store-XXXXXX");
    assert_non_null(mkdtemp(folder));
    snprintf(backup_path, sizeof backup_path, "%s/backup", folder);
    place = (struct store_place){folder, getenv("STORE_TEST_DATABASE")};
    open_store();
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *where)
{
    (void)status;
    (void)type;
    (void)where;
    return remove(path);
}

static int tear_down(void **state)
{
    (void)state;
    if (place.database) {
        sql_begin(store, SQL_WRITE);
        sql_do(store, "DROP SCHEMA public CASCADE");
        sql_do(store, "CREATE SCHEMA public");
        assert_true(sql_end(store, &err));
    }
    close_store();
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

#define TEXT(text) ((struct buffer){.data = (char *)(text), .length = strlen(text)})

static bool commit(struct store_change change)
{
    struct store_head base = head;
    struct store_head result;
    change.base = change.base ? change.base : &base;
    change.history = change.history.plans ? change.history : (struct store_history_limits){99, 999};
    if (!store_commit(store, &change, &result, &err)) {
        return false;
    }
    head = result;
    return true;
}

static void publish(const char *plan, struct store_history_limits history)
{
    assert_true(
        commit((struct store_change){.plan = &TEXT(plan), .headline = plan, .history = history}));
}

static enum key_verdict append(const char *text, const char *scope, const char *key,
                               uint64_t digest)
{
    struct store_report report = {TEXT(text), scope, key, digest, KEY_NEW};
    struct store_group group = {.reports = &report, .report_count = 1};
    assert_true(store_append(store, &group, &head, &err));
    return report.verdict;
}

static void assert_log(uint64_t position, const char *expected)
{
    struct store_excerpt excerpt;
    assert_true(store_read_log(store, position, &excerpt, &err));
    struct buffer seen = {0};
    buffer_puts(&seen, excerpt.truncated ? "truncated" : "");
    for (struct bytes_reader in = {excerpt.reports.data, excerpt.reports.length, false}; in.left;) {
        size_t length;
        const char *report = bytes_get_text(&in, &length);
        buffer_printf(&seen, "[%.*s]", (int)length, report);
    }
    assert_string_equal(seen.data, expected);
    buffer_free(&seen);
    buffer_free(&excerpt.reports);
}

static void assert_history(uint64_t before, size_t limit, const char *expected)
{
    struct buffer list = {0};
    assert_true(store_list_plans(store, before, limit, &list, &err));
    assert_string_equal(list.data, expected);
    buffer_free(&list);
}

static uint64_t count_rows(const char *statement)
{
    sql_begin(store, SQL_READ);
    const struct sql_value *row = sql_do(store, statement);
    uint64_t count = row ? row[0].integer : UINT64_MAX;
    assert_true(sql_end(store, &err));
    return count;
}

static void execute(const char *statement)
{
    sql_begin(store, SQL_WRITE);
    sql_do(store, statement);
    assert_true(sql_end(store, &err));
}

static void news_is_only_what_differs(void **state)
{
    (void)state;
    assert_true(commit((struct store_change){.topology = &TEXT("net"), .policy = &TEXT("old")}));
    struct store_head known = head;
    assert_true(commit((struct store_change){.policy = &TEXT("new")}));
    publish("first", (struct store_history_limits){0});
    close_store();
    open_store();

    struct store_news news;
    assert_true(store_read_news(store, &known, &news, &err));
    assert_null(news.topology.data);
    assert_string_equal(news.policy.data, "new");
    assert_string_equal(news.plan.data, "first");
    store_news_free(&news);

    assert_true(store_read_news(store, &(struct store_head){0}, &news, &err));
    assert_string_equal(news.topology.data, "net");
    assert_string_equal(news.head.epoch, known.epoch);
    store_news_free(&news);
}

static void a_change_from_a_stale_base_leaves_nothing(void **state)
{
    (void)state;
    struct store_head stale = head;
    assert_true(commit((struct store_change){.policy = &TEXT("won")}));
    assert_false(commit((struct store_change){
        .base = &stale, .topology = &TEXT("lost"), .plan = &TEXT("lost"), .headline = ""}));
    assert_int_equal(err.kind, ERROR_CONFLICT);
    assert_int_equal(count_rows("SELECT count(*) FROM pd_blobs"), 1);
    assert_true(database_health(database).up);
}

/* On PostgreSQL, the lock is free a moment after its holder's connection has closed. */
static uint64_t take_lead(void)
{
    struct store *leader = store_new(database);
    for (bool has_lock = !place.database; !has_lock;) {
        assert_true(store_watch(leader, &head, &has_lock, &err));
    }
    assert_true(store_begin_term(leader, &head, &err));
    store_free(leader);
    return head.term;
}

static void a_former_leader_can_neither_publish_nor_checkpoint(void **state)
{
    (void)state;
    struct store_round round = {.term = take_lead()};
    struct store_head former = head;
    struct store_change change = {.plan = &TEXT("plan"), .headline = "", .round = &round};
    uint64_t term = take_lead();
    assert_false(commit(change));
    assert_contains(err.message, "lead");
    assert_false(store_write_checkpoint(store, &former, 0, &TEXT("sums"), &err));
    round.term = term;
    assert_true(commit(change));
    assert_int_equal(head.plan_version, 1);
}

static void a_round_answers_only_the_tickets_before_it(void **state)
{
    (void)state;
    assert_true(store_ask_round(store, &head, &err));
    struct store_round round = {.term = head.term, .ticket = head.asked};
    assert_true(store_ask_round(store, &head, &err));
    assert_true(commit((struct store_change){.plan = &TEXT("p"), .headline = "", .round = &round}));
    assert_int_equal(head.answered, 1);

    round.ticket = 2;
    error_format(&round.failure, ERROR_CONFLICT, "no demand");
    assert_true(commit((struct store_change){.round = &round}));
    assert_true(store_read_head(store, &head, &err));
    assert_int_equal(head.answered, 2);
    assert_int_equal(head.published_for, 1);
    assert_string_equal(head.round_failure.message, "no demand");
}

static void history_is_bounded_by_count_and_by_bytes(void **state)
{
    (void)state;
    const char *plans[] = {"a", "b", "c", "d"};
    for (size_t i = 0; i < LENGTH_OF(plans); i++) {
        publish(plans[i], (struct store_history_limits){3, 100});
    }
    assert_history(UINT64_MAX, 10, "d,c,b");
    assert_history(4, 1, "c");
    struct buffer plan = {0};
    assert_false(store_read_plan(store, head.epoch, 1, &plan, &err));
    assert_contains(err.message, "holds 2 to 4");

    publish("too large", (struct store_history_limits){3, 4});
    assert_history(UINT64_MAX, 10, "too large");
    assert_int_equal(count_rows("SELECT count(*) FROM pd_blobs"), 1);
}

static void a_key_counts_once_within_its_scope(void **state)
{
    (void)state;
    assert_int_equal(append("one", "r1", "k", UINT64_MAX), KEY_NEW);
    assert_int_equal(append("one", "r1", "k", UINT64_MAX), KEY_REPEATED);
    assert_int_equal(append("two", "r1", "k", 2), KEY_MISUSED);
    assert_int_equal(append("three", "r2", "k", 3), KEY_NEW);

    struct store_report reports[] = {{TEXT("four"), "r1", "z", 4, KEY_NEW},
                                     {TEXT("four"), "r1", "z", 4, KEY_NEW},
                                     {TEXT("five"), NULL, NULL, 0, KEY_NEW}};
    assert_true(store_append(store, &(struct store_group){.reports = reports, .report_count = 3},
                             &head, &err));
    assert_int_equal(reports[1].verdict, KEY_REPEATED);
    assert_log(0, "[one][three][four][five]");
}

static void keys_last_a_day(void **state)
{
    (void)state;
    bool more;
    append("old", "", "old", 1);
    database_advance_clock(database, database_now(database) + 1000);
    append("new", "", "new", 1);
    database_advance_clock(database, database_now(database) + KEY_LIFETIME_S - 500);
    assert_true(store_expire_keys(store, database_now(database) - KEY_LIFETIME_S, &more, &err));
    assert_false(more);
    assert_int_equal(append("old", "", "old", 1), KEY_NEW);
    assert_int_equal(append("new", "", "new", 1), KEY_REPEATED);
}

static void the_clock_never_goes_back_across_a_restart(void **state)
{
    (void)state;
    double future = database_now(database) + 1e6;
    database_advance_clock(database, future);
    append("report", NULL, NULL, 0);
    close_store();
    open_store();
    assert_at_most(future, database_now(database));
}

static void checkpoints_bound_the_log(void **state)
{
    (void)state;
    struct buffer sums = {.length = (9 << 20) + 1};
    sums.data = mem_alloc(sums.length, 1);
    for (size_t i = 0; i < sums.length; i += 1001) {
        sums.data[i] = (char)i;
    }
    for (int turn = 0; turn < 3; turn++) {
        append("counted", NULL, NULL, 0);
        assert_true(store_write_checkpoint(store, &head, head.log_end, &sums, &err));
    }
    append("later", NULL, NULL, 0);

    struct buffer read = {0};
    assert_true(store_read_checkpoint(store, &head, &read, &err));
    assert_int_equal(read.length, sums.length);
    assert_memory_equal(read.data, sums.data, sums.length);
    assert_log(head.checkpoint_position, "[later]");
    assert_log(0, "truncated");
    assert_int_equal(count_rows("SELECT count(DISTINCT id) FROM pd_checkpoints"), 1);
    assert_in_range(count_rows("SELECT count(*) FROM pd_blobs"), 1, 2);
    buffer_free(&read);
    buffer_free(&sums);
}

static void a_status_keeps_what_it_leaves_out(void **state)
{
    (void)state;
    struct store_status statuses[] = {{"r1", 7, 8, 6, 100, true, "disk", 100},
                                      {"r1", 9, 0, 0, 200, false, "", 200}};
    assert_true(store_append(store, &(struct store_group){.statuses = statuses, .status_count = 2},
                             &head, &err));
    struct store_news news;
    assert_true(store_read_news(store, &(struct store_head){0}, &news, &err));
    assert_int_equal(news.statuses.count, 1);
    const struct store_status *status = news.statuses.items;
    assert_true(status->table == 9 && status->routes == 8 && status->filled == 6);
    assert_false(status->failing);
    assert_string_equal(status->error, "disk");
    assert_near(status->error_time, 100, 0);
    store_news_free(&news);
}

static void a_restore_goes_back_under_a_new_epoch(void **state)
{
    (void)state;
    assert_true(commit((struct store_change){.topology = &TEXT("net")}));
    publish("kept", (struct store_history_limits){0});
    append("kept", "", "key", 1);
    assert_true(store_backup(place, backup_path, false, &err));
    assert_false(store_backup(place, backup_path, false, &err));
    publish("lost", (struct store_history_limits){0});
    append("lost", NULL, NULL, 0);
    struct store_head before = head;
    close_store();

    assert_false(store_restore(backup_path, place, false, &err));
    assert_contains(err.message, "--replace");
    assert_true(store_restore(backup_path, place, true, &err));
    open_store();
    assert_string_not_equal(head.epoch, before.epoch);
    assert_history(UINT64_MAX, 10, "kept");
    assert_log(0, "[kept]");
    assert_int_equal(append("kept", "", "key", 1), KEY_REPEATED);
}

static void a_changed_byte_is_noticed(void **state)
{
    (void)state;
    append("report", NULL, NULL, 0);
    sql_begin(store, SQL_WRITE);
    SQL(store, "UPDATE pd_blobs SET body = $1", sql_blob("\6retort", 7));
    assert_true(sql_end(store, &err));
    struct store_excerpt excerpt;
    assert_false(store_read_log(store, 0, &excerpt, &err));
    assert_int_equal(err.kind, ERROR_SYSTEM);
    assert_contains(err.message, "checksum");
    assert_false(store_backup(place, backup_path, false, &err));
}

static void a_store_upgraded_by_another_is_left_alone(void **state)
{
    (void)state;
    execute("UPDATE pd_head SET format = 1000");
    assert_false(commit((struct store_change){.policy = &TEXT("policy")}));
    assert_contains(err.message, "newer placementd");
    assert_int_equal(count_rows("SELECT count(*) FROM pd_blobs"), 0);
}

#define STORE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STORE_TEST(news_is_only_what_differs),
        STORE_TEST(a_change_from_a_stale_base_leaves_nothing),
        STORE_TEST(a_former_leader_can_neither_publish_nor_checkpoint),
        STORE_TEST(a_round_answers_only_the_tickets_before_it),
        STORE_TEST(history_is_bounded_by_count_and_by_bytes),
        STORE_TEST(a_key_counts_once_within_its_scope),
        STORE_TEST(keys_last_a_day),
        STORE_TEST(the_clock_never_goes_back_across_a_restart),
        STORE_TEST(checkpoints_bound_the_log),
        STORE_TEST(a_status_keeps_what_it_leaves_out),
        STORE_TEST(a_restore_goes_back_under_a_new_epoch),
        STORE_TEST(a_changed_byte_is_noticed),
        STORE_TEST(a_store_upgraded_by_another_is_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
