/* Backing up, restoring and migrating are one copy, table by table. Only the epoch's fate differs.
 */
#include "daemon/store/copy.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/store/files.h"
#include "daemon/store/head.h"
#include "daemon/store/schema.h"

enum epoch_fate {
    EPOCH_KEPT,
    EPOCH_RENEWED,
    EPOCH_RENEWED_WHEN_OPENED,
};

static void run_on_table(struct store *store, const char *verb, const char *table)
{
    struct buffer statement = {0};
    buffer_printf(&statement, "%s %s", verb, table);
    sql_do(store, statement.data);
    buffer_free(&statement);
}

static void copy_table(struct store *from, struct store *to, const char *table)
{
    struct buffer insert = {0};
    run_on_table(to, "DELETE FROM", table);
    run_on_table(from, "SELECT * FROM", table);
    for (; from->has_rows && sql_ok(to); sql_next(from)) {
        if (!insert.data) {
            buffer_printf(&insert, "INSERT INTO %s VALUES (", table);
            for (size_t i = 1; i <= from->row.count; i++) {
                buffer_printf(&insert, "$%zu%c", i, i < from->row.count ? ',' : ')');
            }
        }
        sql_run(to, insert.data, from->row.columns, from->row.count);
    }
    buffer_free(&insert);
}

/* A store that a daemon has merely been started on holds nothing worth keeping. */
static void clear(struct store *to, bool replace)
{
    sql_do(to, to->database->driver->lock_schema);
    if (!replace && schema_read_format(to) > 0 &&
        sql_do(to, "SELECT 1 FROM pd_head WHERE topology_revision + policy_revision > 0")) {
        sql_fail(to, ERROR_CONFLICT, "it already holds a store; add --replace to overwrite that");
    }
    for (const struct schema_table *table = schema_tables; table->name; table++) {
        run_on_table(to, "DROP TABLE IF EXISTS", table->name);
    }
}

static void settle_epoch(struct store *store, enum epoch_fate fate)
{
    struct store_head head;
    head_lock(store, &head);
    head_start_clock(store, &head);
    if (fate == EPOCH_RENEWED) {
        head_renew_epoch(store, &head);
    }
    head.is_copy = head.is_copy || fate == EPOCH_RENEWED_WHEN_OPENED;
    head_write(store, &head);
    sql_do(store, store->database->driver->notify);
}

/* The copy is made in the source's format, and upgraded afterwards. */
static bool copy(struct database *source, struct database *destination, enum epoch_fate fate,
                 bool replace, struct error *err)
{
    struct store *from = store_new(source);
    struct store *to = store_new(destination);
    sql_begin(from, SQL_READ);
    uint64_t format = schema_read_format(from);
    if (format == 0) {
        sql_fail(from, ERROR_NOT_FOUND, "there is no store here");
    }
    sql_begin(to, SQL_WRITE);
    clear(to, replace);
    schema_upgrade(to, 0, format);
    for (const struct schema_table *table = schema_tables; table->name; table++) {
        if (table->since <= format) {
            copy_table(from, to, table->name);
        }
    }
    bool was_read = sql_end(from, err) || error_prefix(err, "%s: ", source->name);
    if (was_read) {
        schema_upgrade(to, format, schema_format);
        settle_epoch(to, fate);
    }
    bool ok = was_read && (sql_end(to, err) || error_prefix(err, "%s: ", destination->name));
    store_free(from);
    store_free(to);
    return ok;
}

static bool copy_to_file(struct database *source, const char *path, enum epoch_fate fate,
                         bool replace, struct error *err)
{
    if (!replace && access(path, F_OK) == 0) {
        return error_set(err, ERROR_CONFLICT, "%s exists; add --replace to overwrite it", path);
    }
    struct database *draft = draft_open(path, err);
    if (!draft) {
        return false;
    }
    bool complete = copy(source, draft, fate, true, err) && file_verify(draft->location, err);
    return draft_commit(draft, complete, path, err);
}

static bool copy_to_server(struct database *source, const char *uri, enum epoch_fate fate,
                           bool replace, struct error *err)
{
    struct database *destination = database_at_server(uri, err);
    bool ok = destination && copy(source, destination, fate, replace, err);
    database_close(destination);
    return ok;
}

static bool copy_to_folder(struct database *source, const char *folder, bool replace,
                           struct error *err)
{
    int lock = folder_lock(folder, err);
    if (lock < 0) {
        return false;
    }
    char *path = folder_store_path(folder);
    bool ok = copy_to_file(source, path, EPOCH_RENEWED, replace, err) &&
              file_give_to_folder_owner(path, lock, err);
    free(path);
    close(lock);
    return ok;
}

static struct database *file_to_read(const char *path, struct error *err)
{
    if (access(path, R_OK) != 0) {
        error_format(err, ERROR_NOT_FOUND, "cannot read %s: %s", path, strerror(errno));
        return NULL;
    }
    struct database *database = database_at_file(path);
    database->read_only = true;
    return database;
}

static struct database *folder_to_read(const char *folder, struct error *err)
{
    char *path = folder_store_path(folder);
    struct database *database = file_to_read(path, err);
    free(path);
    return database;
}

bool store_backup(struct store_place source, const char *file, bool replace, struct error *err)
{
    struct database *database = source.database ? database_at_server(source.database, err)
                                                : folder_to_read(source.state_dir, err);
    if (!database) {
        return false;
    }
    database->beside_daemon = true;
    bool ok = (source.database || !file_is_same(file, database->location) ||
               error_set(err, ERROR_USAGE, "%s is the store itself; choose another file", file)) &&
              copy_to_file(database, file, EPOCH_RENEWED_WHEN_OPENED, replace, err);
    database_close(database);
    return ok;
}

bool store_restore(const char *file, struct store_place destination, bool replace,
                   struct error *err)
{
    struct database *source = file_to_read(file, err);
    bool ok = source && file_verify(file, err) &&
              (destination.database
                   ? copy_to_server(source, destination.database, EPOCH_RENEWED, replace, err)
                   : copy_to_folder(source, destination.state_dir, replace, err));
    database_close(source);
    return ok;
}

static bool mark_as_copy(struct database *database, struct error *err)
{
    database->read_only = false;
    struct store *store = store_new(database);
    sql_begin(store, SQL_WRITE);
    sql_do(store, "UPDATE pd_head SET is_copy = 1");
    bool ok = sql_end(store, err) ||
              error_prefix(err, "the store was moved, but do not use %s again: ", database->name);
    store_free(store);
    return ok;
}

bool store_migrate(const char *state_dir, const char *database, bool replace, struct error *err)
{
    struct database *source = folder_to_read(state_dir, err);
    if (!source) {
        return false;
    }
    source->folder_lock = folder_lock(state_dir, err);
    bool ok = source->folder_lock >= 0 && file_verify(source->location, err) &&
              copy_to_server(source, database, EPOCH_KEPT, replace, err) &&
              mark_as_copy(source, err);
    database_close(source);
    return ok;
}
