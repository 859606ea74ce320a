#include "daemon/store/sql.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct store *store_new(struct database *database)
{
    struct store *store = NEW(struct store);
    store->database = database;
    return store;
}

void sql_disconnect(struct store *store)
{
    if (store->connection) {
        store->database->driver->disconnect(store);
    }
    store->connection = NULL;
    store->has_rows = store->watching = store->has_lock = false;
}

void store_free(struct store *store)
{
    if (store) {
        sql_disconnect(store);
        free(store);
    }
}

struct sql_value sql_integer(uint64_t value)
{
    return (struct sql_value){.type = SQL_INTEGER, .integer = value, .bytes = ""};
}

struct sql_value sql_real(double value)
{
    return (struct sql_value){.type = SQL_REAL, .real = value, .bytes = ""};
}

struct sql_value sql_text(const char *text)
{
    return (struct sql_value){.type = SQL_TEXT, .bytes = text, .length = strlen(text)};
}

struct sql_value sql_blob(const char *bytes, size_t length)
{
    return (struct sql_value){.type = SQL_BLOB, .bytes = bytes ? bytes : "", .length = length};
}

void sql_fail(struct store *store, enum error_kind kind, const char *format, ...)
{
    if (!sql_ok(store)) {
        return;
    }
    char message[sizeof store->failure.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    error_format(&store->failure, kind, "%s", message);
}

const struct sql_value *sql_next(struct store *store)
{
    store->has_rows =
        store->has_rows && store->database->driver->step(store, &store->row) == SQL_ROW;
    return store->has_rows && sql_ok(store) ? store->row.columns : NULL;
}

static void skip_rows(struct store *store)
{
    while (store->has_rows) {
        sql_next(store);
    }
}

const struct sql_value *sql_run(struct store *store, const char *text,
                                const struct sql_value *values, size_t count)
{
    skip_rows(store);
    if (sql_ok(store)) {
        store->database->driver->start(store, text, values, count);
        store->has_rows = sql_ok(store);
    }
    return sql_next(store);
}

const struct sql_value *sql_do(struct store *store, const char *text)
{
    return text ? sql_run(store, text, NULL, 0) : NULL;
}

static bool takes_turns(const struct store *store)
{
    return store->access == SQL_WRITE && !store->database->driver->shared;
}

static void await_turn(struct database *database)
{
    pthread_mutex_lock(&database->mutex);
    uint64_t turn = database->turns_drawn++;
    while (database->turns_done != turn) {
        pthread_cond_wait(&database->turn_changed, &database->mutex);
    }
    pthread_mutex_unlock(&database->mutex);
}

static void end_turn(struct database *database)
{
    pthread_mutex_lock(&database->mutex);
    database->turns_done++;
    pthread_cond_broadcast(&database->turn_changed);
    pthread_mutex_unlock(&database->mutex);
}

void sql_begin(struct store *store, enum sql_access access)
{
    const struct sql_driver *driver = store->database->driver;
    store->failure.kind = ERROR_NONE;
    store->access = access;
    if (takes_turns(store)) {
        await_turn(store->database);
    }
    if (store->connection && !driver->is_alive(store)) {
        sql_disconnect(store);
    }
    if (!store->connection) {
        driver->connect(store);
    }
    sql_do(store, driver->begin[access]);
}

static bool is_refusal(enum error_kind kind)
{
    return kind == ERROR_CONFLICT || kind == ERROR_NOT_FOUND;
}

/* After a fault the connection's state is unknown; closing it rolls back whatever it is. */
static void roll_back(struct store *store, const struct error *failure)
{
    if (is_refusal(failure->kind)) {
        store->failure.kind = ERROR_NONE;
        sql_do(store, "ROLLBACK");
    } else {
        database_note_outcome(store->database, failure);
    }
    if (!sql_ok(store)) {
        sql_disconnect(store);
    }
}

bool sql_end(struct store *store, struct error *err)
{
    sql_do(store, "COMMIT");
    bool ok = sql_ok(store);
    if (!ok) {
        *err = store->failure;
        roll_back(store, err);
    } else if (store->access == SQL_WRITE) {
        database_note_outcome(store->database, NULL);
    }
    if (takes_turns(store)) {
        end_turn(store->database);
    }
    return ok;
}
