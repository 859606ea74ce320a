/*
 * A released format is never edited. A change is a new row of `formats`, whose statements bring
 * the format before it up to date; a new store goes through them all. The tables are the same in
 * both databases, which is what lets a store be copied from one to the other.
 */
#include "daemon/store/schema.h"

#include <inttypes.h>
#include <string.h>

#include "daemon/store/head.h"

#define COUNT " BIGINT NOT NULL DEFAULT 0"
#define TIME " DOUBLE PRECISION NOT NULL DEFAULT 0"

static const char *const format_1[] = {
    ("CREATE TABLE pd_head (format" COUNT ", epoch TEXT NOT NULL, serial" COUNT ", term" COUNT
     ", is_copy" COUNT ", topology_revision" COUNT ", policy_revision" COUNT ", plan_version" COUNT
     ", latest_revision" COUNT ", status_revision" COUNT ", log_end" COUNT
     ", checkpoint_position" COUNT ", checkpoint_id" COUNT ", asked" COUNT ", answered" COUNT
     ", published_for" COUNT ", round_refused" COUNT ", round_failure TEXT NOT NULL DEFAULT ''"
     ", round_wanted" TIME ", round_began" TIME ", round_finished" TIME ", clock" TIME ", wall" TIME
     ")"),
    "CREATE TABLE pd_blobs (id BIGINT PRIMARY KEY, checksum BIGINT NOT NULL, body BYTEA NOT NULL)",
    "CREATE TABLE pd_documents (name TEXT PRIMARY KEY, blob_id BIGINT NOT NULL)",
    ("CREATE TABLE pd_plans (version BIGINT PRIMARY KEY, blob_id BIGINT NOT NULL,"
     " bytes BIGINT NOT NULL, headline TEXT NOT NULL)"),
    "CREATE TABLE pd_log (starts_at BIGINT PRIMARY KEY, blob_id BIGINT NOT NULL)",
    ("CREATE TABLE pd_checkpoints (id BIGINT NOT NULL, part BIGINT NOT NULL,"
     " parts BIGINT NOT NULL, checksum BIGINT NOT NULL, body BYTEA NOT NULL,"
     " PRIMARY KEY (id, part))"),
    ("CREATE TABLE pd_keys (scope TEXT NOT NULL, key TEXT NOT NULL, digest BIGINT NOT NULL,"
     " used" TIME ", PRIMARY KEY (scope, key))"),
    "CREATE INDEX pd_keys_by_time ON pd_keys (used)",
    ("CREATE TABLE pd_routers (id TEXT PRIMARY KEY, revision" COUNT ", table_version" COUNT
     ", routes_version" COUNT ", filled_version" COUNT ", status_time" TIME ", failing" COUNT
     ", error TEXT NOT NULL, error_time" TIME ")"),
    "CREATE INDEX pd_routers_by_revision ON pd_routers (revision)",
    NULL,
};

/* Compressing blobs would cost the server more than all the rest. */
static const char *const format_1_postgresql[] = {
    "ALTER TABLE pd_blobs ALTER body SET STORAGE EXTERNAL",
    "ALTER TABLE pd_checkpoints ALTER body SET STORAGE EXTERNAL",
    NULL,
};

static const struct format {
    const char *const *statements;
    const char *const *postgresql_statements;
    void (*finish)(struct store *store); /* or NULL */
} formats[] = {
    {format_1, format_1_postgresql, head_create},
};

const uint64_t schema_format = LENGTH_OF(formats);

const struct schema_table schema_tables[] = {
    {"pd_head", 1},        {"pd_blobs", 1}, {"pd_documents", 1}, {"pd_plans", 1}, {"pd_log", 1},
    {"pd_checkpoints", 1}, {"pd_keys", 1},  {"pd_routers", 1},   {NULL, 0},
};

void schema_check_format(struct store *store, uint64_t format)
{
    if (format > schema_format) {
        sql_fail(store, ERROR_UNAVAILABLE,
                 "the store has format %" PRIu64 ", from a newer placementd; this one reads up to "
                 "format %" PRIu64 ", so upgrade it",
                 format, schema_format);
    }
}

uint64_t schema_read_format(struct store *store)
{
    const struct sql_value *row = sql_do(store, store->database->driver->count_head_tables);
    if (!row || row[0].integer == 0) {
        return 0;
    }
    row = sql_do(store, "SELECT format FROM pd_head");
    uint64_t format = row ? row[0].integer : 0;
    if (format == 0) {
        sql_damaged(store, "its head row is missing");
    }
    schema_check_format(store, format);
    return sql_ok(store) ? format : 0;
}

static void run_all(struct store *store, const char *const *statements)
{
    while (statements && *statements) {
        sql_do(store, *statements++);
    }
}

void schema_upgrade(struct store *store, uint64_t from, uint64_t to)
{
    for (uint64_t next = from + 1; next <= to && next <= LENGTH_OF(formats); next++) {
        const struct format *format = &formats[next - 1];
        run_all(store, format->statements);
        if (store->database->driver == &postgresql_driver) {
            run_all(store, format->postgresql_statements);
        }
        if (format->finish) {
            format->finish(store);
        }
        SQL(store, "UPDATE pd_head SET format = $1", sql_integer(next));
    }
}

static void verify_checksums(struct store *store, const char *statement)
{
    for (const struct sql_value *row = sql_do(store, statement); row; row = sql_next(store)) {
        blob_take(store, row, NULL);
    }
}

/* SQLite checks how its pages hang together; what they hold is for the checksums. */
void schema_verify(struct store *store)
{
    if (schema_read_format(store) == 0) {
        sql_damaged(store, "it is empty, or not placementd's");
    }
    const struct sql_value *row = sql_do(store, "PRAGMA integrity_check(1)");
    if (row && strcmp(row[0].bytes, "ok") != 0) {
        const char *last_line = strrchr(row[0].bytes, '\n');
        sql_damaged(store, "%s", last_line ? last_line + 1 : row[0].bytes);
    }
    verify_checksums(store, "SELECT checksum, body FROM pd_blobs");
    verify_checksums(store, "SELECT checksum, body FROM pd_checkpoints");
    if (sql_do(store, "SELECT 1 FROM (SELECT blob_id FROM pd_documents UNION ALL"
                      " SELECT blob_id FROM pd_plans UNION ALL SELECT blob_id FROM pd_log)"
                      " WHERE blob_id NOT IN (SELECT id FROM pd_blobs)")) {
        sql_damaged(store, "a record is missing");
    }
}
