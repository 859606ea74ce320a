/* Opening a store for a daemon: check it, bring it up to date, and start its clock. */
#include <errno.h>
#include <unistd.h>

#include "api/cli/log.h"
#include "daemon/store/files.h"
#include "daemon/store/head.h"
#include "daemon/store/schema.h"

static bool upgrade(struct store *store, struct error *err)
{
    sql_begin(store, SQL_READ);
    uint64_t format = schema_read_format(store);
    bool ok = sql_end(store, err);
    if (!ok || format == schema_format) {
        return ok;
    }
    /* Asked again under the lock, as replicas may start together. */
    sql_begin(store, SQL_WRITE);
    sql_do(store, store->database->driver->lock_schema);
    schema_upgrade(store, schema_read_format(store), schema_format);
    return sql_end(store, err);
}

static bool start_clock(struct store *store, struct store_head *head, struct error *err)
{
    sql_begin(store, SQL_READ);
    head_read(store, head);
    head_start_clock(store, head);
    return sql_end(store, err);
}

static bool prepare(struct database *database, struct error *err)
{
    struct store *store = store_new(database);
    struct store_head head;
    bool ok = upgrade(store, err) && start_clock(store, &head, err);
    if (ok && head.is_copy) {
        log_info("the store is a backup, or has been moved elsewhere, so it gets a new epoch");
        ok = store_renew_epoch(store, head.epoch, err);
    }
    store_free(store);
    return ok || error_prefix(err, "%s: ", database->name);
}

static struct database *go_online(struct database *database, struct error *err)
{
    if (!prepare(database, err)) {
        database_close(database);
        return NULL;
    }
    database->offline = false;
    return database;
}

/* As a store only ever appears whole, a file without one in it is known to be damaged. */
static bool create_file(const char *path, struct error *err)
{
    struct database *draft = draft_open(path, err);
    return draft && draft_commit(draft, prepare(draft, err), path, err);
}

static bool verify_file(const char *path, struct error *err)
{
    if (file_verify(path, err)) {
        return true;
    }
    return error_set(err, err->kind, "%s. It was left untouched%s", err->message,
                     err->kind == ERROR_SYSTEM
                         ? ": restore a backup with `placementd restore`, or move the folder "
                           "away to start afresh"
                         : "");
}

struct database *database_open_folder(const char *folder, struct error *err)
{
    int lock = folder_lock(folder, err);
    if (lock < 0) {
        return NULL;
    }
    char *path = folder_store_path(folder);
    struct database *database = database_at_file(path);
    database->folder_lock = lock;
    bool absent = access(path, F_OK) != 0 && errno == ENOENT;
    bool ok = absent ? create_file(path, err) : verify_file(path, err);
    free(path);
    if (!ok) {
        database_close(database);
        return NULL;
    }
    return go_online(database, err);
}

struct database *database_open_postgresql(const char *uri, struct error *err)
{
    struct database *database = database_at_server(uri, err);
    return database ? go_online(database, err) : NULL;
}
