/*
 * The log of reports. A group is one blob, committed together with its idempotency keys, so that a
 * report counts exactly when its key is known. Checkpoints let the start of the log be dropped.
 */
#include <string.h>

#include "daemon/store/head.h"
#include "solvers/base/bytes.h"

enum {
    EXCERPT_BYTES = 4 << 20,
    CHECKPOINT_PART_BYTES = 4 << 20,
    EXPIRY_BATCH = 5000,
};

/* By key, and then as they came. Writers that take rows in one order cannot deadlock. */
static int compare_reports(const void *a, const void *b)
{
    const struct store_report *left = *(struct store_report *const *)a;
    const struct store_report *right = *(struct store_report *const *)b;
    int order = strcmp(left->scope, right->scope);
    order = order ? order : strcmp(left->key, right->key);
    return order ? order : (left > right) - (left < right);
}

static int compare_statuses(const void *a, const void *b)
{
    const struct store_status *left = *(const struct store_status *const *)a;
    const struct store_status *right = *(const struct store_status *const *)b;
    int order = strcmp(left->router, right->router);
    return order ? order : (left > right) - (left < right);
}

static enum key_verdict claim_key(struct store *store, const struct store_report *report)
{
    if (SQL(store, "INSERT INTO pd_keys VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING 1",
            sql_text(report->scope), sql_text(report->key), sql_integer(report->digest),
            sql_real(database_now(store->database)))) {
        return KEY_NEW;
    }
    const struct sql_value *row =
        SQL(store, "SELECT digest FROM pd_keys WHERE scope = $1 AND key = $2",
            sql_text(report->scope), sql_text(report->key));
    return !row || row[0].integer == report->digest ? KEY_REPEATED : KEY_MISUSED;
}

/* Sets the verdicts. False if that changes which reports are new. */
static bool claim_keys(struct store *store, const struct store_group *group)
{
    struct store_report **keyed = NEW_ARRAY(struct store_report *, group->report_count);
    size_t count = 0;
    for (size_t i = 0; i < group->report_count; i++) {
        if (group->reports[i].key) {
            keyed[count++] = &group->reports[i];
        }
    }
    qsort(keyed, count, sizeof *keyed, compare_reports);
    bool as_assumed = true;
    for (size_t i = 0; i < count; i++) {
        enum key_verdict verdict = claim_key(store, keyed[i]);
        as_assumed = as_assumed && (verdict == KEY_NEW) == (keyed[i]->verdict == KEY_NEW);
        keyed[i]->verdict = verdict;
    }
    free(keyed);
    return as_assumed;
}

/* Revision 0 marks the rows of this transaction until it has the head, and with it a number. */
static void put_status(struct store *store, const struct store_status *status)
{
    SQL(store,
        "INSERT INTO pd_routers AS r VALUES ($1, 0, $2, $3, $4, $5, $6, $7, $8)"
        " ON CONFLICT (id) DO UPDATE SET revision = 0, status_time = $5, failing = $6,"
        "  table_version = coalesce(nullif($2, 0), r.table_version),"
        "  routes_version = coalesce(nullif($3, 0), r.routes_version),"
        "  filled_version = coalesce(nullif($4, 0), r.filled_version),"
        "  error = CASE WHEN $6 = 0 THEN r.error ELSE $7 END,"
        "  error_time = CASE WHEN $6 = 0 THEN r.error_time ELSE $8 END",
        sql_text(status->router), sql_integer(status->table), sql_integer(status->routes),
        sql_integer(status->filled), sql_real(status->time), sql_integer(status->failing),
        sql_text(status->error), sql_real(status->error_time));
}

static void put_statuses(struct store *store, const struct store_group *group)
{
    const struct store_status **sorted =
        NEW_ARRAY(const struct store_status *, group->status_count);
    for (size_t i = 0; i < group->status_count; i++) {
        sorted[i] = &group->statuses[i];
    }
    qsort(sorted, group->status_count, sizeof *sorted, compare_statuses);
    for (size_t i = 0; i < group->status_count; i++) {
        put_status(store, sorted[i]);
    }
    free(sorted);
}

static struct buffer join_new_reports(const struct store_group *group)
{
    struct buffer joined = {0};
    for (size_t i = 0; i < group->report_count; i++) {
        const struct store_report *report = &group->reports[i];
        if (report->verdict == KEY_NEW) {
            bytes_put_text(&joined, report->bytes.data, report->bytes.length);
        }
    }
    return joined;
}

/* The blob goes in before the keys are known, on the assumption that the verdicts hold. */
static bool try_append(struct store *store, struct store_group *group, struct store_head *head,
                       struct error *err)
{
    struct buffer joined = join_new_reports(group);
    sql_begin(store, SQL_WRITE);
    uint64_t blob = joined.length > 0 ? blob_put(store, &joined) : 0;
    if (!claim_keys(store, group)) {
        sql_fail(store, ERROR_CONFLICT, "a key was known");
    }
    put_statuses(store, group);

    head_lock(store, head);
    group->position = head->log_end;
    if (blob) {
        SQL(store, "INSERT INTO pd_log VALUES ($1, $2)", sql_integer(head->log_end),
            sql_integer(blob));
        head->log_end += joined.length;
    }
    if (group->status_count > 0) {
        head->status_revision++;
        SQL(store, "UPDATE pd_routers SET revision = $1 WHERE revision = 0",
            sql_integer(head->status_revision));
        sql_do(store, store->database->driver->notify);
    }
    head_write(store, head);
    buffer_free(&joined);
    return sql_end(store, err);
}

bool store_append(struct store *store, struct store_group *group, struct store_head *head,
                  struct error *err)
{
    for (size_t i = 0; i < group->report_count; i++) {
        group->reports[i].verdict = KEY_NEW;
    }
    struct error failure;
    while (!try_append(store, group, head, &failure)) {
        if (failure.kind != ERROR_CONFLICT) {
            *err = failure;
            return false;
        }
    }
    return true;
}

bool store_expire_keys(struct store *store, double time, bool *more, struct error *err)
{
    sql_begin(store, SQL_READ);
    const struct sql_value *row =
        SQL(store,
            "SELECT count(*), max(used) FROM"
            " (SELECT used FROM pd_keys WHERE used < $1 ORDER BY used LIMIT $2) AS oldest",
            sql_real(time), sql_integer(EXPIRY_BATCH));
    uint64_t count = row ? row[0].integer : 0;
    double last = row ? row[1].real : 0;
    *more = count == EXPIRY_BATCH;
    bool ok = sql_end(store, err);
    if (!ok || count == 0) {
        return ok;
    }
    sql_begin(store, SQL_WRITE);
    SQL(store, "DELETE FROM pd_keys WHERE used <= $1", sql_real(last));
    return sql_end(store, err);
}

bool store_read_log(struct store *store, uint64_t position, struct store_excerpt *excerpt,
                    struct error *err)
{
    *excerpt = (struct store_excerpt){0};
    sql_begin(store, SQL_READ);
    head_read(store, &excerpt->head);
    if (position < excerpt->head.log_end) {
        const struct sql_value *row =
            SQL(store,
                "SELECT checksum, body, starts_at FROM pd_log JOIN pd_blobs ON id = blob_id"
                " WHERE starts_at >= $1 AND starts_at < $2 ORDER BY starts_at",
                sql_integer(position), sql_integer(position + EXCERPT_BYTES));
        for (; row && row[2].integer == position + excerpt->reports.length; row = sql_next(store)) {
            blob_take(store, row, &excerpt->reports);
        }
        excerpt->truncated = excerpt->reports.length == 0;
    }
    if (excerpt->truncated && position >= excerpt->head.checkpoint_position) {
        sql_damaged(store, "its log has a gap");
    }
    if (!sql_end(store, err)) {
        buffer_free(&excerpt->reports);
        return false;
    }
    return true;
}

bool store_read_checkpoint(struct store *store, struct store_head *head, struct buffer *bytes,
                           struct error *err)
{
    sql_begin(store, SQL_READ);
    head_read(store, head);
    uint64_t parts = head->checkpoint_id ? 1 : 0;
    for (uint64_t part = 0; part < parts && sql_ok(store); part++) {
        const struct sql_value *row = SQL(
            store, "SELECT checksum, body, parts FROM pd_checkpoints WHERE id = $1 AND part = $2",
            sql_integer(head->checkpoint_id), sql_integer(part));
        blob_take(store, row, bytes);
        parts = row ? row[2].integer : 0;
    }
    return sql_end(store, err);
}

static void check_leader(struct store *store, const struct store_head *leader,
                         const struct store_head *head)
{
    if (strcmp(head->epoch, leader->epoch) != 0 || head->term != leader->term) {
        sql_fail(store, ERROR_CONFLICT, "another daemon has taken the lead");
    }
}

/* A checkpoint that was begun and never finished would otherwise fill the disk that failed it. */
static bool drop_other_checkpoints(struct store *store, const struct store_head *leader,
                                   struct error *err)
{
    struct store_head head;
    sql_begin(store, SQL_WRITE);
    head_lock(store, &head);
    check_leader(store, leader, &head);
    SQL(store, "DELETE FROM pd_checkpoints WHERE id <> $1", sql_integer(head.checkpoint_id));
    return sql_end(store, err);
}

static bool write_parts(struct store *store, uint64_t id, const struct buffer *bytes,
                        struct error *err)
{
    size_t parts = bytes->length / CHECKPOINT_PART_BYTES + 1;
    for (size_t part = 0; part < parts; part++) {
        const char *start = bytes->data + part * CHECKPOINT_PART_BYTES;
        size_t length =
            part + 1 < parts ? CHECKPOINT_PART_BYTES : bytes->length % CHECKPOINT_PART_BYTES;
        struct sql_value checksum = checksum_of(start, length);
        sql_begin(store, SQL_WRITE);
        SQL(store, "INSERT INTO pd_checkpoints VALUES ($1, $2, $3, $4, $5)", sql_integer(id),
            sql_integer(part), sql_integer(parts), checksum, sql_blob(start, length));
        if (!sql_end(store, err)) {
            return false;
        }
    }
    return true;
}

/* Replicas that are a little behind still need the log, so it is kept for one checkpoint more. */
static bool adopt_checkpoint(struct store *store, const struct store_head *leader, uint64_t id,
                             uint64_t position, struct error *err)
{
    struct store_head head;
    sql_begin(store, SQL_WRITE);
    head_read(store, &head);
    uint64_t needed = store->database->driver->shared ? head.checkpoint_position : position;
    SQL(store, "DELETE FROM pd_blobs WHERE id IN (SELECT blob_id FROM pd_log WHERE starts_at < $1)",
        sql_integer(needed));
    SQL(store, "DELETE FROM pd_log WHERE starts_at < $1", sql_integer(needed));

    head_lock(store, &head);
    check_leader(store, leader, &head);
    head.checkpoint_id = id;
    head.checkpoint_position = position;
    head_write(store, &head);
    return sql_end(store, err);
}

bool store_write_checkpoint(struct store *store, const struct store_head *leader, uint64_t position,
                            const struct buffer *bytes, struct error *err)
{
    uint64_t id = random_id();
    bool ok = drop_other_checkpoints(store, leader, err) && write_parts(store, id, bytes, err) &&
              adopt_checkpoint(store, leader, id, position, err);
    struct error later; /* the next checkpoint starts by trying again */
    drop_other_checkpoints(store, leader, &later);
    return ok;
}
