/* What the placementd program can be asked to do. */
#pragma once

#include "api/cli/flags.h"
#include "daemon/store/copy.h"

/* The program itself, which serves unless it is given one of the others. */
extern const struct command placementd_command;
extern const struct command backup_command;
extern const struct command restore_command;
extern const struct command migrate_command;

/* Runs the daemon until it is told to stop. */
bool serve(const struct args *args, struct error *err);

/* --state-dir or its default, to free. NULL if there is no home to put that in. */
char *state_dir_of(const struct args *args, struct error *err);
