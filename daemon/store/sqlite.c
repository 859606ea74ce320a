/* The embedded database: one file with a write-ahead log, synced at every commit. */
#include <errno.h>
#include <sqlite3.h>
#include <string.h>
#include <unistd.h>

#include "daemon/store/sql.h"

struct connection {
    sqlite3 *db;
    VECTOR(sqlite3_stmt *) prepared;
    sqlite3_stmt *running;
};

static const char draft_settings[] = "PRAGMA page_size = 16384; PRAGMA synchronous = FULL;";
static const char settings[] = "PRAGMA journal_mode = WAL;"
                               "PRAGMA synchronous = FULL;"
                               "PRAGMA secure_delete = OFF;"
                               "PRAGMA temp_store = MEMORY;"
                               "PRAGMA wal_autocheckpoint = 1000;"
                               "PRAGMA journal_size_limit = 33554432;";

static void fail(struct store *store, sqlite3 *db)
{
    int code = sqlite3_errcode(db);
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
        sql_damaged(store, "%s", sqlite3_errmsg(db));
    } else if (code == SQLITE_IOERR || code == SQLITE_CANTOPEN) {
        int cause = sqlite3_system_errno(db);
        sql_fail(store, ERROR_UNAVAILABLE, "the store is unavailable: %s (%s)", sqlite3_errmsg(db),
                 strerror(cause ? cause : EIO));
    } else {
        sql_fail(store, ERROR_UNAVAILABLE, "the store is unavailable: %s", sqlite3_errmsg(db));
    }
}

static bool has_companion(const char *path, const char *suffix)
{
    struct buffer companion = {0};
    buffer_printf(&companion, "%s%s", path, suffix);
    bool exists = access(companion.data, F_OK) == 0;
    buffer_free(&companion);
    return exists;
}

/*
 * Even a reader would create or rebuild the log's files. One that must leave no trace avoids that;
 * it can, because it is alone with the file. A backup's reader is not.
 */
static char *uri_of(const struct database *database)
{
    struct buffer uri = {0};
    buffer_puts(&uri, "file:");
    for (const char *at = database->location; *at; at++) {
        buffer_printf(&uri, "%%%02X", (unsigned char)*at);
    }
    if (!database->read_only) {
        buffer_puts(&uri, "?mode=rw");
    } else if (database->beside_daemon) {
        buffer_puts(&uri, "?mode=ro");
    } else if (!has_companion(database->location, "-wal")) {
        buffer_puts(&uri, "?mode=ro&immutable=1");
    } else {
        buffer_printf(&uri, "?mode=ro&readonly_shm=%d", has_companion(database->location, "-shm"));
    }
    return buffer_take(&uri);
}

static void connect_to_file(struct store *store)
{
    struct connection *connection = NEW(struct connection);
    store->connection = connection;
    char *uri = uri_of(store->database);
    int code = sqlite3_open_v2(uri, &connection->db,
                               SQLITE_OPEN_READWRITE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    free(uri);
    sqlite3_busy_timeout(connection->db, 3000);
    if (code == SQLITE_OK && !store->database->read_only) {
        code = sqlite3_exec(connection->db, store->database->is_draft ? draft_settings : settings,
                            NULL, NULL, NULL);
    }
    if (code != SQLITE_OK) {
        fail(store, connection->db);
    }
}

static void disconnect(struct store *store)
{
    struct connection *connection = store->connection;
    for (size_t i = 0; i < connection->prepared.count; i++) {
        sqlite3_finalize(connection->prepared.items[i]);
    }
    sqlite3_close(connection->db);
    free(connection->prepared.items);
    free(connection);
}

static bool is_alive(struct store *store)
{
    (void)store;
    return true;
}

static sqlite3_stmt *prepare(struct connection *connection, const char *text)
{
    for (size_t i = 0; i < connection->prepared.count; i++) {
        if (strcmp(sqlite3_sql(connection->prepared.items[i]), text) == 0) {
            return connection->prepared.items[i];
        }
    }
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(connection->db, text, -1, &statement, NULL) == SQLITE_OK) {
        VECTOR_PUSH(&connection->prepared, statement);
    }
    return statement;
}

static int bind(sqlite3_stmt *statement, int index, const struct sql_value *value)
{
    switch (value->type) {
    case SQL_INTEGER:
        return sqlite3_bind_int64(statement, index, (sqlite3_int64)value->integer);
    case SQL_REAL:
        return sqlite3_bind_double(statement, index, value->real);
    case SQL_TEXT:
        return sqlite3_bind_text64(statement, index, value->bytes, value->length, SQLITE_STATIC,
                                   SQLITE_UTF8);
    case SQL_BLOB:
        return sqlite3_bind_blob64(statement, index, value->bytes, value->length, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

static void start(struct store *store, const char *text, const struct sql_value *values,
                  size_t count)
{
    struct connection *connection = store->connection;
    sqlite3_stmt *statement = connection->running = prepare(connection, text);
    bool ok = statement != NULL;
    /* SQLite numbers $2 and $1 in the order in which they first appear. */
    for (int index = 1; ok && index <= (int)count; index++) {
        long number = strtol(sqlite3_bind_parameter_name(statement, index) + 1, NULL, 10);
        ok = bind(statement, index, &values[number - 1]) == SQLITE_OK;
    }
    if (!ok) {
        fail(store, connection->db);
    }
}

static struct sql_value column(sqlite3_stmt *statement, int index)
{
    switch (sqlite3_column_type(statement, index)) {
    case SQLITE_INTEGER:
        return sql_integer((uint64_t)sqlite3_column_int64(statement, index));
    case SQLITE_FLOAT:
        return sql_real(sqlite3_column_double(statement, index));
    case SQLITE_TEXT:
        return sql_text((const char *)sqlite3_column_text(statement, index));
    case SQLITE_BLOB: {
        const char *bytes = sqlite3_column_blob(statement, index);
        return sql_blob(bytes, (size_t)sqlite3_column_bytes(statement, index));
    }
    default:
        return (struct sql_value){.bytes = ""};
    }
}

static enum sql_step step(struct store *store, struct sql_row *row)
{
    struct connection *connection = store->connection;
    int code = sqlite3_step(connection->running);
    if (code == SQLITE_ROW) {
        row->count = 0;
        int count = sqlite3_column_count(connection->running);
        for (int i = 0; i < count && i < SQL_COLUMNS_MAX; i++) {
            row->columns[row->count++] = column(connection->running, i);
        }
        return SQL_ROW;
    }
    if (code != SQLITE_DONE) {
        fail(store, connection->db);
    }
    sqlite3_reset(connection->running);
    return code == SQLITE_DONE ? SQL_DONE : SQL_FAILED;
}

const struct sql_driver sqlite_driver = {
    .kind = "sqlite",
    .connect = connect_to_file,
    .disconnect = disconnect,
    .is_alive = is_alive,
    .start = start,
    .step = step,
    .begin = {[SQL_READ] = "BEGIN", [SQL_WRITE] = "BEGIN IMMEDIATE"},
    .wall_clock = "SELECT (julianday('now') - 2440587.5) * 86400",
    .count_head_tables = "SELECT count(*) FROM sqlite_schema WHERE name = 'pd_head'",
};

struct database *database_at_file(const char *path)
{
    return database_new(&sqlite_driver, path, path);
}
