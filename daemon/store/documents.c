/* The topology, the policy and the plans: changed together, and only from a known base. */
#include <inttypes.h>
#include <string.h>

#include "daemon/store/head.h"

static const struct sql_value *select_document(struct store *store, const char *name)
{
    return SQL(store,
               "SELECT checksum, body FROM pd_documents JOIN pd_blobs ON id = blob_id"
               " WHERE name = $1",
               sql_text(name));
}

static const struct sql_value *select_plan(struct store *store, uint64_t version)
{
    return SQL(store,
               "SELECT checksum, body FROM pd_plans JOIN pd_blobs ON id = blob_id"
               " WHERE version = $1",
               sql_integer(version));
}

static void read_statuses(struct store *store, uint64_t after, struct store_news *news)
{
    const struct sql_value *row =
        SQL(store,
            "SELECT id, table_version, routes_version, filled_version, status_time, failing,"
            " error, error_time FROM pd_routers WHERE revision > $1",
            sql_integer(after));
    for (; row; row = sql_next(store)) {
        struct store_status status = {
            .router = mem_string(row[0].bytes),
            .table = row[1].integer,
            .routes = row[2].integer,
            .filled = row[3].integer,
            .time = row[4].real,
            .failing = row[5].integer != 0,
            .error = mem_string(row[6].bytes),
            .error_time = row[7].real,
        };
        VECTOR_PUSH(&news->statuses, status);
    }
}

bool store_read_news(struct store *store, const struct store_head *known, struct store_news *news,
                     struct error *err)
{
    static const struct store_head nothing;
    *news = (struct store_news){0};
    const struct store_head *head = &news->head;
    sql_begin(store, SQL_READ);
    head_read(store, &news->head);
    if (strcmp(head->epoch, known->epoch) != 0) {
        known = &nothing;
    }
    if (head->topology_revision > known->topology_revision) {
        blob_take(store, select_document(store, "topology"), &news->topology);
    }
    if (head->policy_revision > known->policy_revision) {
        blob_take(store, select_document(store, "policy"), &news->policy);
    }
    if (head->plan_version > known->plan_version) {
        blob_take(store, select_plan(store, head->plan_version), &news->plan);
    }
    const struct sql_value *latest =
        head->latest_revision > known->latest_revision ? select_document(store, "latest") : NULL;
    if (latest) {
        blob_take(store, latest, &news->latest);
    }
    if (head->status_revision > known->status_revision) {
        read_statuses(store, known->status_revision, news);
    }
    if (!sql_end(store, err)) {
        store_news_free(news);
        return false;
    }
    return true;
}

void store_news_free(struct store_news *news)
{
    buffer_free(&news->topology);
    buffer_free(&news->policy);
    buffer_free(&news->plan);
    buffer_free(&news->latest);
    for (size_t i = 0; i < news->statuses.count; i++) {
        free(news->statuses.items[i].router);
        free(news->statuses.items[i].error);
    }
    free(news->statuses.items);
    *news = (struct store_news){0};
}

/* A blob of 0 only removes it. */
static void replace_document(struct store *store, const char *name, uint64_t blob)
{
    SQL(store, "DELETE FROM pd_blobs WHERE id = (SELECT blob_id FROM pd_documents WHERE name = $1)",
        sql_text(name));
    SQL(store, "DELETE FROM pd_documents WHERE name = $1", sql_text(name));
    if (blob) {
        SQL(store, "INSERT INTO pd_documents VALUES ($1, $2)", sql_text(name), sql_integer(blob));
    }
}

static void prune_history(struct store *store, struct store_history_limits limits)
{
    const struct sql_value *row = SQL(
        store,
        "SELECT max(version) FROM (SELECT version, count(*) OVER newer AS plans,"
        "  sum(bytes) OVER newer AS total FROM pd_plans WINDOW newer AS (ORDER BY version DESC))"
        " AS history WHERE plans > 1 AND (plans > $1 OR total > $2)",
        sql_integer(limits.plans), sql_integer(limits.bytes));
    uint64_t last = row ? row[0].integer : 0;
    if (last > 0) {
        SQL(store,
            "DELETE FROM pd_blobs WHERE id IN (SELECT blob_id FROM pd_plans WHERE version <= $1)",
            sql_integer(last));
        SQL(store, "DELETE FROM pd_plans WHERE version <= $1", sql_integer(last));
    }
}

static void add_plan(struct store *store, const struct store_change *change, uint64_t blob,
                     struct store_head *head)
{
    head->plan_version++;
    SQL(store, "INSERT INTO pd_plans VALUES ($1, $2, $3, $4)", sql_integer(head->plan_version),
        sql_integer(blob), sql_integer(change->plan->length), sql_text(change->headline));
    prune_history(store, change->history);
}

static void check_base(struct store *store, const struct store_change *change,
                       const struct store_head *head)
{
    const struct store_head *base = change->base;
    if (strcmp(head->epoch, base->epoch) != 0 || head->plan_version != base->plan_version ||
        head->topology_revision != base->topology_revision ||
        head->policy_revision != base->policy_revision ||
        head->latest_revision != base->latest_revision) {
        sql_fail(store, ERROR_CONFLICT, "another change came first");
    } else if (change->round && change->round->term != head->term) {
        sql_fail(store, ERROR_CONFLICT, "another daemon has taken the lead");
    }
}

static void note_round(const struct store_change *change, double now, struct store_head *head)
{
    const struct store_round *round = change->round;
    head->round_began = round->began;
    head->round_finished = now;
    if (round->was_current) {
        head->round_wanted = 0;
    }
    if (round->ticket > head->answered) {
        head->answered = round->ticket;
        head->round_failure = round->failure;
        head->published_for = change->plan ? round->ticket : head->published_for;
    }
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* In order and before the head's lock, as in store_append(), or the two could deadlock. */
static void remove_routers(struct store *store, const struct store_change *change)
{
    const char **ids = mem_copy(change->removed_routers, change->removed_count, sizeof *ids);
    qsort(ids, change->removed_count, sizeof *ids, compare_texts);
    for (size_t i = 0; i < change->removed_count; i++) {
        SQL(store, "DELETE FROM pd_routers WHERE id = $1", sql_text(ids[i]));
    }
    free(ids);
}

bool store_commit(struct store *store, const struct store_change *change, struct store_head *head,
                  struct error *err)
{
    sql_begin(store, SQL_WRITE);
    uint64_t topology = blob_put(store, change->topology);
    uint64_t policy = blob_put(store, change->policy);
    uint64_t plan = blob_put(store, change->plan);
    uint64_t latest = blob_put(store, change->latest);
    remove_routers(store, change);

    head_lock(store, head);
    check_base(store, change, head);
    if (topology) {
        head->topology_revision++;
        replace_document(store, "topology", topology);
    }
    if (policy) {
        head->policy_revision++;
        replace_document(store, "policy", policy);
    }
    if (plan) {
        add_plan(store, change, plan, head);
    }
    if (plan || latest) {
        head->latest_revision++;
        replace_document(store, "latest", latest);
    }
    double now = database_now(store->database);
    if (change->round) {
        note_round(change, now, head);
    }
    if (change->wants_round && head->round_wanted == 0 && head->log_end > 0) {
        head->round_wanted = now;
    }
    head_write(store, head);
    sql_do(store, store->database->driver->notify);
    return sql_end(store, err);
}

bool store_read_plan(struct store *store, const char *epoch, uint64_t version, struct buffer *plan,
                     struct error *err)
{
    sql_begin(store, SQL_READ);
    if (!SQL(store, "SELECT 1 FROM pd_head WHERE epoch = $1", sql_text(epoch))) {
        sql_fail(store, ERROR_NOT_FOUND, "the store was just restored; list the plans again");
    }
    const struct sql_value *row = select_plan(store, version);
    if (row) {
        blob_take(store, row, plan);
    } else if ((row = sql_do(store, "SELECT min(version), max(version) FROM pd_plans")) &&
               row[1].integer > 0) {
        sql_fail(store, ERROR_NOT_FOUND,
                 "there is no plan %" PRIu64 "; the history holds %" PRIu64 " to %" PRIu64, version,
                 row[0].integer, row[1].integer);
    } else {
        sql_fail(store, ERROR_NOT_FOUND, "there is no plan %" PRIu64 ", nor any other yet",
                 version);
    }
    return sql_end(store, err);
}

bool store_list_plans(struct store *store, uint64_t before, size_t limit, struct buffer *out,
                      struct error *err)
{
    sql_begin(store, SQL_READ);
    const struct sql_value *row = SQL(
        store, "SELECT headline FROM pd_plans WHERE version < $1 ORDER BY version DESC LIMIT $2",
        sql_integer(before < INT64_MAX ? before : INT64_MAX),
        sql_integer(limit < INT64_MAX ? limit : INT64_MAX));
    for (const char *comma = ""; row; row = sql_next(store), comma = ",") {
        buffer_printf(out, "%s%s", comma, row[0].bytes);
    }
    return sql_end(store, err);
}
