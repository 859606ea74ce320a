/* The commands that copy a store. */
#include <stdlib.h>

#include "daemon/commands.h"

static const struct flag replace_flags[] = {
    {"replace", FLAG_SWITCH, "overwrite what the destination holds"},
    {0},
};

static const struct flag file_flags[] = {
    {"file", FLAG_FILE, "the backup", .required = true, .positional = true},
    {0},
};

/* The caller frees the place's `state_dir`. */
static bool find_store(const struct args *args, struct store_place *place, struct error *err)
{
    *place = (struct store_place){.database = args_text(args, "database")};
    if (place->database && args_given(args, "state-dir")) {
        return error_set(err, ERROR_USAGE,
                         "both --state-dir and --database are given, by flag or in the "
                         "environment; give only the store that is meant");
    }
    if (!place->database) {
        place->state_dir = state_dir_of(args, err);
    }
    return place->database || place->state_dir;
}

static bool run_backup(const struct args *args, struct error *err)
{
    struct store_place source;
    const char *file = args_text(args, "file");
    bool ok = find_store(args, &source, err) &&
              store_backup(source, file, args_switch(args, "replace"), err);
    if (ok) {
        printf("Wrote the backup %s.\n", file);
    }
    free((char *)source.state_dir);
    return ok;
}

static bool run_restore(const struct args *args, struct error *err)
{
    struct store_place destination;
    const char *file = args_text(args, "file");
    bool ok = find_store(args, &destination, err) &&
              store_restore(file, destination, args_switch(args, "replace"), err);
    if (ok) {
        printf("Restored %s, under a new epoch.\n", file);
    }
    free((char *)destination.state_dir);
    return ok;
}

static bool run_migrate(const struct args *args, struct error *err)
{
    const char *database = args_text(args, "database");
    if (!database) {
        return error_set(err, ERROR_USAGE, "give the destination with --database");
    }
    char *folder = state_dir_of(args, err);
    bool ok = folder && store_migrate(folder, database, args_switch(args, "replace"), err);
    if (ok) {
        printf("Moved the store of %s to PostgreSQL. Start the daemons with --database.\n", folder);
    }
    free(folder);
    return ok;
}

const struct command backup_command = {
    "backup",
    "Copy the store into one file",
    "Copies the store of --state-dir or --database as of one moment, while daemons go on running, "
    "and verifies the copy.",
    .flags = {file_flags, replace_flags},
    .examples = (const char *const[]){"placementd backup --state-dir state monday.db", NULL},
    .run = run_backup,
};

const struct command restore_command = {
    "restore",
    "Bring a backup back, under a new epoch",
    "The new epoch makes routers take the restored tables although their versions are lower. Stop "
    "the daemon of a state folder first; replicas on PostgreSQL may keep running.",
    .flags = {file_flags, replace_flags},
    .examples =
        (const char *const[]){"placementd restore --state-dir state --replace monday.db", NULL},
    .run = run_restore,
};

const struct command migrate_command = {
    "migrate",
    "Move the store from SQLite to PostgreSQL",
    "Copies all of --state-dir into --database in one transaction. The epoch and the versions go "
    "with it, so routers notice nothing. Stop the daemon first.",
    .flags = {replace_flags},
    .examples =
        (const char *const[]){"placementd migrate --state-dir state --database postgresql://db/cdn",
                              NULL},
    .run = run_migrate,
};
