/* Copies of a whole store, as of one moment. One that fails leaves its destination as it was. */
#pragma once

#include "solvers/base/error.h"

/* The database's URI if there is one, else the state folder. */
struct store_place {
    const char *state_dir;
    const char *database;
};

/* `replace` allows a destination that already holds something; otherwise that is ERROR_CONFLICT. */

/* Into an SQLite file, while daemons go on running. */
bool store_backup(struct store_place source, const char *file, bool replace, struct error *err);
/* Under a new epoch. A state folder must not be in use; replicas may be running. */
bool store_restore(const char *file, struct store_place destination, bool replace,
                   struct error *err);
/* From a state folder that is not in use to PostgreSQL. The epoch goes with it, so routers notice
 * nothing; should the folder be used again, it gets a new one. */
bool store_migrate(const char *state_dir, const char *database, bool replace, struct error *err);
