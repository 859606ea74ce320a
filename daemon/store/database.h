/* Where a store lives, and what one process's connections to it share. Thread-safe. */
#pragma once

#include <stdint.h>

#include "solvers/base/error.h"

/* The SQLite file in a state folder. */
#define STORE_FILE_NAME "placementd.db"

struct database;

/*
 * Both create a store where there is none, and upgrade an older one. A damaged or newer store is
 * refused untouched. A state folder is held until the database is closed, and refused to others.
 */
struct database *database_open_folder(const char *folder, struct error *err);
struct database *database_open_postgresql(const char *uri, struct error *err);
/* After its connections. Accepts NULL. */
void database_close(struct database *database);

/* "sqlite" or "postgresql". */
const char *database_kind(const struct database *database);
/* For logs: it never holds a password. */
const char *database_name(const struct database *database);
/* Whether other processes may write to it. */
bool database_is_shared(const struct database *database);

/*
 * The store's own clock, in seconds. It starts at the time since 1970, counts downtime, is common
 * to all replicas and never runs backward. While a daemon runs it ignores steps of the wall clock.
 */
double database_now(const struct database *database);

struct database_health {
    bool up; /* false from a failure until the next write that succeeds */
    struct error error;
    uint64_t failures;
};

struct database_health database_health(struct database *database);

/* Fails every operation that is waiting for a server. Later ones are tried as usual. */
void database_interrupt(struct database *database);
