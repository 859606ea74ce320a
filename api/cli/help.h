/* Describing commands and flags to people. */
#pragma once

#include "api/cli/flags.h"
#include "solvers/base/buffer.h"

/* The commands from the program down to the one that is meant. */
struct command_path {
    const struct command *steps[4];
    size_t depth;
};

/* Walks the flags of a path, the innermost command's first. Start it zeroed but for `path`. */
struct flag_walk {
    const struct command_path *path;
    const struct command *owner; /* of the flag last returned */
    size_t level, group, row;
};

/* NULL at the end. */
const struct flag *flag_walk_next(struct flag_walk *walk);

/* "FILE" in "--topology FILE"; NULL for a switch. */
const char *flag_value_name(const struct flag *flag);
/* Each of these appends to `out`. */
/* "--topology FILE", or "FILE" for a positional one. */
void flag_write_usage(struct buffer *out, const struct flag *flag);
/* What values it takes, such as "a whole number from 1 to 9". */
void flag_write_expected(struct buffer *out, const struct flag *flag);
/* Its help, with its choices, its default, and its variable unless `environment` is NULL. */
void flag_write_meaning(struct buffer *out, const struct flag *flag, const char *environment);
/* "PLACEMENTD_STATE_DIR". */
void flag_write_variable(struct buffer *out, const char *prefix, const struct flag *flag);
/* "placectl topology convert". */
void command_write_name(struct buffer *out, const struct command_path *path);
/* The name, the required flags and the positional arguments. */
void command_write_usage(struct buffer *out, const struct command_path *path);
void command_write_help(struct buffer *out, const struct command_path *path);
