/*
 * Private to the store: the little that it needs of SQL, over either database. A failure sticks,
 * and turns the rest of the transaction into nothing, so that one check at the end is enough.
 */
#pragma once

#include <pthread.h>

#include "daemon/store/store.h"

enum sql_type {
    SQL_NULL,
    SQL_INTEGER,
    SQL_REAL,
    SQL_TEXT,
    SQL_BLOB,
};

/* What its type does not use is zero, and `bytes` is then "". Texts are terminated. */
struct sql_value {
    enum sql_type type;
    uint64_t integer; /* stored with its top bit as the sign */
    double real;
    const char *bytes;
    size_t length;
};

enum {
    SQL_COLUMNS_MAX = 32
};

struct sql_row {
    struct sql_value columns[SQL_COLUMNS_MAX];
    size_t count;
};

enum sql_step {
    SQL_ROW,
    SQL_DONE,
    SQL_FAILED,
};

enum sql_access {
    SQL_READ, /* sees one moment throughout */
    SQL_WRITE,
};

struct sql_driver {
    const char *kind;
    bool shared;

    /* A driver's functions fail by sql_fail(). */
    void (*connect)(struct store *store);
    void (*disconnect)(struct store *store);
    /* False if the connection is known to be lost. */
    bool (*is_alive)(struct store *store);
    void (*start)(struct store *store, const char *text, const struct sql_value *values,
                  size_t count);
    enum sql_step (*step)(struct store *store, struct sql_row *row);

    /* Where the dialects differ. */
    const char *begin[2];    /* by enum sql_access */
    const char *lock_schema; /* statements; NULL where there is no need */
    const char *notify;
    const char *wall_clock;
    const char *count_head_tables;
};

extern const struct sql_driver sqlite_driver;
extern const struct sql_driver postgresql_driver;

struct database {
    const struct sql_driver *driver;
    char *location; /* a path, or a URI that may hold a password */
    char *name;
    int folder_lock; /* a descriptor, or -1 */
    bool read_only;
    bool is_draft;      /* all of it goes into the one file, with no log beside it */
    bool beside_daemon; /* a daemon may be writing the file meanwhile */
    bool offline;       /* for one command rather than a daemon: no time-outs, and no log */

    _Atomic double clock_offset; /* from the monotonic clock */
    atomic_uint interruptions;

    pthread_mutex_t mutex; /* for the rest */
    struct database_health health;
    /* SQLite's own waiting is unfair, so that a busy writer could starve the others. */
    pthread_cond_t turn_changed;
    uint64_t turns_drawn;
    uint64_t turns_done;
};

struct store {
    struct database *database;
    void *connection; /* the driver's; NULL until connected */
    enum sql_access access;
    bool has_rows; /* a statement is under way */
    struct sql_row row;
    struct error failure;
    bool watching; /* this connection listens, and has the leader's time-out */
    bool has_lock;
};

struct database *database_new(const struct sql_driver *driver, const char *location,
                              const char *name) NEVER_NULL;
/* These two only name it; nothing is read or created. */
struct database *database_at_file(const char *path) NEVER_NULL;
struct database *database_at_server(const char *uri, struct error *err);
/* Moves the clock forward to `time`, if it is behind. */
void database_advance_clock(struct database *database, double time);
/* `failure` is NULL after a write that succeeded. */
void database_note_outcome(struct database *database, const struct error *failure);

struct sql_value sql_integer(uint64_t value);
struct sql_value sql_real(double value);
struct sql_value sql_text(const char *text);
struct sql_value sql_blob(const char *bytes, size_t length);

void sql_begin(struct store *store, enum sql_access access);
/* Commits, or after a failure rolls back and gives the failure. */
bool sql_end(struct store *store, struct error *err);
/* Only the first failure is kept. ERROR_CONFLICT and ERROR_NOT_FOUND are no fault of the store. */
void sql_fail(struct store *store, enum error_kind kind, const char *format, ...) PRINTF_LIKE(3, 4);
#define sql_damaged(store, ...) sql_fail(store, ERROR_SYSTEM, "the store is damaged: " __VA_ARGS__)

static inline bool sql_ok(const struct store *store)
{
    return store->failure.kind == ERROR_NONE;
}

/* Runs a statement with $1, $2... and yields the columns of its first row, or NULL. They are valid
 * until the next call. Rows that are not read are skipped. */
const struct sql_value *sql_run(struct store *store, const char *text,
                                const struct sql_value *values, size_t count);
const struct sql_value *sql_next(struct store *store);

#define SQL(store, text, ...)                                                                      \
    sql_run(store, text, (const struct sql_value[]){__VA_ARGS__},                                  \
            sizeof((const struct sql_value[]){__VA_ARGS__}) / sizeof(struct sql_value))
/* Without values. Does nothing for NULL. */
const struct sql_value *sql_do(struct store *store, const char *text);
void sql_disconnect(struct store *store);
