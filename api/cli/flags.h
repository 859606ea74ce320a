/*
 * Command lines, described by tables. Parsing, checking and --help all come from one tree of
 * `struct command`, which shell completion and manual pages can walk too.
 *
 *     static const struct flag flags[] = {
 *         {"topology", FLAG_FILE, "the network", .required = true},
 *         {"seed", FLAG_INTEGER, "the random seed", .preset = "1", .min = 0, .max = 1e15},
 *         {0}};
 *     static const struct command solve = {"solve", "Place content", .flags = {flags}, .run = run};
 *
 *     int main(int argc, char **argv) { return command_main(&solve, argc, argv); }
 */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "solvers/base/error.h"

/* Rows give their first fields in order and leave the rest zero. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

enum flag_type {
    FLAG_SWITCH, /* takes no value, but accepts --name=false */
    FLAG_TEXT,
    FLAG_FILE,      /* text, completed as a file's path */
    FLAG_DIRECTORY, /* text, completed as a directory's path */
    FLAG_CHOICE,    /* text, one of `choices` */
    FLAG_INTEGER,
    FLAG_REAL,
};

/* A group of flags is an array that ends with a zeroed row. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order is for writing rows */
struct flag {
    const char *name; /* without the dashes */
    enum flag_type type;
    const char *help;
    const char *value_name;     /* "URL" in "--controller URL"; by default named after the type */
    const char *preset;         /* the default, as a user would write it; NULL for none */
    double min, max;            /* inclusive; both 0 for any number; `max` may be INFINITY */
    const char *const *choices; /* ends with NULL */
    bool required;
    bool repeatable; /* otherwise giving it twice is wrong usage */
    bool positional; /* given by position, in table order; a repeatable one takes the rest */
};

enum {
    COMMAND_GROUPS_MAX = 8,
    EXIT_USAGE = 2,
};

struct args;

struct command {
    const char *name;
    const char *summary;     /* one line, no full stop */
    const char *description; /* paragraphs for --help, wrapped when shown; optional */
    const struct flag *flags[COMMAND_GROUPS_MAX]; /* subcommands inherit them */
    const char *const *examples;                  /* lines shown as they are; ends with NULL */
    /* With "PLACEMENTD_", an absent --state-dir is read from PLACEMENTD_STATE_DIR. Covers this
     * command's own groups. Empty variables are ignored; repeatable values are split at blanks. */
    const char *environment;
    const struct command *const *subcommands; /* ends with NULL */
    /* NULL if a subcommand is needed. ERROR_USAGE exits with 2 and any other failure with 1; a
     * failure that leaves `err` untouched exits silently. */
    bool (*run)(const struct args *args, struct error *err);
};

/* Parses, answers --help and --version, runs the command, prints its error, and checks that
 * standard output was written. Returns the exit status. It also answers "--manual SECTION" with
 * a manual page, and "--complete WORD..." for the shell. */
int command_main(const struct command *program, int argc, char **argv);

/* The parsing step alone. The result points into `argv` and the tables. */
struct args *args_parse(const struct command *program, int argc, char **argv, struct error *err);
void args_free(struct args *args);
const struct command *args_command(const struct args *args);

/* Asking for a name that is in none of the command's tables is a bug. */
bool args_knows(const struct args *args, const char *name);
/* On the command line or in the environment, rather than by default. */
bool args_given(const struct args *args, const char *name);
/* These yield the last value, else the preset, else false, NULL or 0. */
bool args_switch(const struct args *args, const char *name);
const char *args_text(const struct args *args, const char *name);
int64_t args_integer(const struct args *args, const char *name);
double args_real(const struct args *args, const char *name);
/* Every value given, in order and followed by NULL. `count` may be NULL. */
const char *const *args_list(const struct args *args, const char *name, size_t *count);
