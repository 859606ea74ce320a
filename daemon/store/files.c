#include "daemon/store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/store/schema.h"

static char *joined(const char *start, const char *end)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s%s", start, end);
    return buffer_take(&text);
}

/* Makes a file's name as durable as its contents. */
static bool sync_parent(const char *path)
{
    char *copy = mem_string(path);
    int parent = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    free(copy);
    if (parent < 0) {
        return false;
    }
    bool synced = fsync(parent) == 0;
    close(parent);
    return synced;
}

/* With its parents. On failure, errno has the cause. */
static bool make_folder(const char *folder)
{
    char *path = joined(folder, "/");
    int cause = 0;
    for (char *slash = path; !cause && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path, 0750) == 0) {
            sync_parent(path);
        } else if (errno != EEXIST) {
            cause = errno;
        }
        *slash = '/';
    }
    free(path);
    errno = cause;
    return !cause;
}

int folder_lock(const char *folder, struct error *err)
{
    int lock = make_folder(folder) ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (lock < 0) {
        error_format(err, ERROR_SYSTEM,
                     "cannot use the state folder %s: %s; choose another with --state-dir", folder,
                     strerror(errno));
    } else if (flock(lock, LOCK_EX | LOCK_NB) != 0) {
        error_format(err, ERROR_CONFLICT,
                     "the state folder %s is in use by another placementd; stop that one, or "
                     "choose another --state-dir",
                     folder);
        close(lock);
        lock = -1;
    }
    return lock;
}

char *folder_store_path(const char *folder)
{
    return joined(folder, "/" STORE_FILE_NAME);
}

bool file_is_same(const char *path, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

bool file_give_to_folder_owner(const char *path, int folder, struct error *err)
{
    struct stat status;
    return geteuid() != 0 ||
           (fstat(folder, &status) == 0 && lchown(path, status.st_uid, status.st_gid) == 0) ||
           error_set(err, ERROR_SYSTEM, "cannot give %s to the owner of its folder: %s", path,
                     strerror(errno));
}

bool file_verify(const char *path, struct error *err)
{
    struct database *database = database_at_file(path);
    database->read_only = true;
    struct store *store = store_new(database);
    sql_begin(store, SQL_READ);
    schema_verify(store);
    bool ok = sql_end(store, err) || error_prefix(err, "%s: ", path);
    store_free(store);
    database_close(database);
    return ok;
}

/* A log that outlived its file would be replayed into the next file of that name. */
static void remove_log(const char *path)
{
    static const char *const suffixes[] = {"-wal", "-shm", "-journal"};
    for (size_t i = 0; i < LENGTH_OF(suffixes); i++) {
        char *companion = joined(path, suffixes[i]);
        unlink(companion);
        free(companion);
    }
}

struct database *draft_open(const char *path, struct error *err)
{
    char *draft_path = joined(path, ".draft");
    remove_log(draft_path);
    unlink(draft_path);
    int file = open(draft_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
    struct database *draft = NULL;
    if (file >= 0) {
        close(file);
        draft = database_at_file(draft_path);
        draft->is_draft = true;
    } else {
        error_format(err, ERROR_SYSTEM, "cannot create %s: %s", path, strerror(errno));
    }
    free(draft_path);
    return draft;
}

bool draft_commit(struct database *draft, bool complete, const char *path, struct error *err)
{
    if (complete) {
        remove_log(path);
        complete = (rename(draft->location, path) == 0 && sync_parent(path)) ||
                   error_set(err, ERROR_SYSTEM, "cannot create %s: %s", path, strerror(errno));
    }
    remove_log(draft->location);
    unlink(draft->location);
    database_close(draft);
    return complete;
}
