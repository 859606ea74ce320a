#include "api/cli/help.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    PAGE_WIDTH = 80,
    HELP_COLUMN = 26,
};

const struct flag *flag_walk_next(struct flag_walk *walk)
{
    for (; walk->level < walk->path->depth; walk->level++, walk->group = 0) {
        walk->owner = walk->path->steps[walk->path->depth - 1 - walk->level];
        for (; walk->group < COMMAND_GROUPS_MAX; walk->group++, walk->row = 0) {
            const struct flag *group = walk->owner->flags[walk->group];
            if (group && group[walk->row].name) {
                return &group[walk->row++];
            }
        }
    }
    return NULL;
}

const char *flag_value_name(const struct flag *flag)
{
    static const char *const by_type[] = {
        [FLAG_TEXT] = "TEXT",   [FLAG_FILE] = "FILE", [FLAG_DIRECTORY] = "DIR",
        [FLAG_CHOICE] = "NAME", [FLAG_INTEGER] = "N", [FLAG_REAL] = "X",
    };
    return flag->value_name ? flag->value_name : by_type[flag->type];
}

void flag_write_usage(struct buffer *out, const struct flag *flag)
{
    if (flag->positional) {
        buffer_printf(out, "%s%s", flag_value_name(flag), flag->repeatable ? "..." : "");
    } else if (flag->type == FLAG_SWITCH) {
        buffer_printf(out, "--%s", flag->name);
    } else {
        buffer_printf(out, "--%s %s", flag->name, flag_value_name(flag));
    }
}

static void write_choices(struct buffer *out, const struct flag *flag)
{
    for (const char *const *choice = flag->choices; *choice; choice++) {
        const char *separator = choice[1] ? ", " : " or ";
        buffer_printf(out, "%s%s", choice == flag->choices ? "" : separator, *choice);
    }
}

void flag_write_expected(struct buffer *out, const struct flag *flag)
{
    if (flag->type == FLAG_SWITCH) {
        buffer_puts(out, "true or false");
    } else if (flag->type == FLAG_CHOICE) {
        write_choices(out, flag);
    } else if (flag->type == FLAG_INTEGER || flag->type == FLAG_REAL) {
        buffer_puts(out, flag->type == FLAG_INTEGER ? "a whole number" : "a number");
        if (isinf(flag->max)) {
            buffer_printf(out, " of %.16g or more", flag->min);
        } else if (flag->min != 0 || flag->max != 0) {
            buffer_printf(out, " from %.16g to %.16g", flag->min, flag->max);
        }
    } else {
        buffer_puts(out, flag->type == FLAG_TEXT ? "a value" : "a path");
    }
}

static void flag_write_help(struct buffer *out, const struct flag *flag)
{
    buffer_puts(out, flag->help);
    if (flag->type == FLAG_CHOICE) {
        buffer_puts(out, ": ");
        write_choices(out, flag);
    }
    if (flag->preset) {
        buffer_printf(out, " (default: %s)", flag->preset);
    }
    if (flag->repeatable && !flag->positional) {
        buffer_puts(out, " (may be repeated)");
    }
}

void flag_write_variable(struct buffer *out, const char *prefix, const struct flag *flag)
{
    buffer_puts(out, prefix);
    for (const char *at = flag->name; *at; at++) {
        buffer_printf(out, "%c", *at == '-' ? '_' : toupper((unsigned char)*at));
    }
}

void flag_write_meaning(struct buffer *out, const struct flag *flag, const char *environment)
{
    flag_write_help(out, flag);
    if (environment && !flag->positional) {
        buffer_puts(out, " [$");
        flag_write_variable(out, environment, flag);
        buffer_puts(out, "]");
    }
}

void command_write_name(struct buffer *out, const struct command_path *path)
{
    for (size_t i = 0; i < path->depth; i++) {
        buffer_printf(out, "%s%s", i ? " " : "", path->steps[i]->name);
    }
}

void command_write_usage(struct buffer *out, const struct command_path *path)
{
    const struct command *command = path->steps[path->depth - 1];
    command_write_name(out, path);
    if (command->subcommands) {
        buffer_puts(out, command->run ? " [COMMAND]" : " COMMAND");
    }
    struct flag_walk walk = {.path = path};
    for (const struct flag *flag; (flag = flag_walk_next(&walk));) {
        if (flag->required || flag->positional) {
            buffer_puts(out, flag->required ? " " : " [");
            flag_write_usage(out, flag);
            buffer_puts(out, flag->required ? "" : "]");
        }
    }
    buffer_puts(out, " [OPTIONS]");
}

/* Continues a line that is `indent` wide, and ends it. Line breaks in `text` are kept. */
static void write_wrapped(struct buffer *out, const char *text, size_t indent)
{
    for (size_t column = indent; *text;) {
        size_t blanks = strspn(text, " ");
        size_t word = strcspn(text + blanks, " \n");
        if (*text == '\n' || (column > indent && column + blanks + word > PAGE_WIDTH)) {
            buffer_printf(out, "\n%*s", (int)indent, "");
            text += *text == '\n' ? 1 : blanks;
            column = indent;
            continue;
        }
        buffer_append(out, text, blanks + word);
        column += blanks + word;
        text += blanks + word;
    }
    buffer_puts(out, "\n");
}

static void write_entry(struct buffer *out, const char *term, const char *meaning)
{
    if (strlen(term) + 4 > HELP_COLUMN) {
        buffer_printf(out, "  %s\n%*s", term, HELP_COLUMN, "");
    } else {
        buffer_printf(out, "  %-*s", HELP_COLUMN - 2, term);
    }
    write_wrapped(out, meaning, HELP_COLUMN);
}

static void write_flag(struct buffer *out, const struct flag *flag, const char *environment)
{
    struct buffer term = {0};
    struct buffer meaning = {0};
    flag_write_usage(&term, flag);
    flag_write_meaning(&meaning, flag, environment);
    write_entry(out, term.data, meaning.data);
    buffer_free(&term);
    buffer_free(&meaning);
}

static void write_flags(struct buffer *out, const struct command_path *path, bool positional,
                        const char *heading)
{
    struct flag_walk walk = {.path = path};
    for (const struct flag *flag; (flag = flag_walk_next(&walk));) {
        if (flag->positional == positional) {
            buffer_puts(out, heading);
            heading = "";
            write_flag(out, flag, walk.owner->environment);
        }
    }
}

void command_write_help(struct buffer *out, const struct command_path *path)
{
    const struct command *command = path->steps[path->depth - 1];
    buffer_puts(out, "Usage: ");
    command_write_usage(out, path);
    buffer_printf(out, "\n\n%s.\n", command->summary);
    if (command->description) {
        buffer_puts(out, "\n");
        write_wrapped(out, command->description, 0);
    }
    if (command->subcommands) {
        buffer_puts(out, "\nCommands:\n");
        for (const struct command *const *sub = command->subcommands; *sub; sub++) {
            write_entry(out, (*sub)->name, (*sub)->summary);
        }
    }
    write_flags(out, path, true, "\nArguments:\n");
    buffer_puts(out, "\nOptions:\n");
    write_flags(out, path, false, "");
    write_entry(out, "-h, --help", "show this help");
    if (path->depth == 1) {
        write_entry(out, "--version", "show the version");
    }
    if (command->examples) {
        buffer_puts(out, "\nExamples:\n");
        for (const char *const *line = command->examples; *line; line++) {
            buffer_printf(out, "%s%s\n", **line ? "  " : "", *line);
        }
    }
}
