#include "api/cli/flags.h"

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>

#include "api/cli/completion.h"
#include "api/cli/help.h"
#include "api/cli/manual.h"
#include "solvers/base/pool.h"

struct setting {
    const struct flag *flag;
    const char *environment;
    VECTOR(const char *) values; /* followed by NULL */
};

struct args {
    struct command_path path;
    VECTOR(struct setting) settings;
    struct pool texts;
    bool wants_help;
    bool wants_version;
};

/* Values */

static bool is_one_of(const char *text, const char *const *words)
{
    while (*words && strcmp(text, *words) != 0) {
        words++;
    }
    return *words != NULL;
}

static const char *const yes[] = {"true", "yes", "on", "1", NULL};
static const char *const no[] = {"false", "no", "off", "0", NULL};

/* A long double holds every 64-bit integer on the usual machines, and allows "1e6". */
static bool is_number_for(const struct flag *flag, const char *text)
{
    char *end;
    long double value = strtold(text, &end);
    if (end == text || *end || !isfinite((double)value)) {
        return false;
    }
    if (flag->type == FLAG_INTEGER && (value != truncl(value) || fabsl(value) >= 0x1p63L)) {
        return false;
    }
    bool bounded = flag->min != 0 || flag->max != 0;
    return !bounded || ((double)value >= flag->min && (double)value <= flag->max);
}

static bool is_value_for(const struct flag *flag, const char *text)
{
    switch (flag->type) {
    case FLAG_SWITCH:
        return is_one_of(text, yes) || is_one_of(text, no);
    case FLAG_CHOICE:
        return is_one_of(text, flag->choices);
    case FLAG_INTEGER:
    case FLAG_REAL:
        return is_number_for(flag, text);
    case FLAG_TEXT:
        return true;
    default:
        return *text != '\0';
    }
}

/* `source` is how the user named the flag. */
static bool add_value(struct setting *setting, const char *source, const char *value,
                      struct error *err)
{
    if (setting->values.count > 0 && !setting->flag->repeatable) {
        return error_set(err, ERROR_USAGE, "%s is given twice; give it once", source);
    }
    if (!is_value_for(setting->flag, value)) {
        struct buffer expected = {0};
        flag_write_expected(&expected, setting->flag);
        error_format(err, ERROR_USAGE, "%s must be %s, not \"%s\"", source, expected.data, value);
        buffer_free(&expected);
        return false;
    }
    VECTOR_RESERVE(&setting->values, setting->values.count + 2);
    setting->values.items[setting->values.count++] = value;
    setting->values.items[setting->values.count] = NULL;
    return true;
}

/* Guessing what was meant */

struct guess {
    const char *typed;
    const char *best;
    size_t distance;
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static size_t edit_distance(const char *a, const char *b)
{
    size_t row[64];
    size_t width = strnlen(b, LENGTH_OF(row) - 1);
    for (size_t j = 0; j <= width; j++) {
        row[j] = j;
    }
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= width; j++) {
            size_t replaced = diagonal + (*a != b[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[width];
}

static void guess_consider(struct guess *guess, const char *name)
{
    size_t length = strlen(guess->typed);
    bool abbreviates = length > 2 && strncmp(guess->typed, name, length) == 0;
    size_t distance = abbreviates ? 1 : edit_distance(guess->typed, name);
    if (distance <= 2 && distance < length && (!guess->best || distance < guess->distance)) {
        guess->best = name;
        guess->distance = distance;
    }
}

static bool refuse_unknown(const struct guess *guess, const char *noun, const char *dashes,
                           struct error *err)
{
    error_format(err, ERROR_USAGE, "unknown %s \"%s%s\"", noun, dashes, guess->typed);
    if (guess->best) {
        error_format(err, ERROR_USAGE, "%s; did you mean %s%s?", err->message, dashes, guess->best);
    }
    return false;
}

/* Parsing */

const struct command *args_command(const struct args *args)
{
    return args->path.steps[args->path.depth - 1];
}

static void enter_command(struct args *args, const struct command *command)
{
    assert(args->path.depth < LENGTH_OF(args->path.steps));
    args->path.steps[args->path.depth++] = command;
    struct flag_walk walk = {.path = &(struct command_path){{command}, 1}};
    for (const struct flag *flag; (flag = flag_walk_next(&walk));) {
        VECTOR_PUSH(&args->settings, (struct setting){flag, command->environment});
    }
}

static struct setting *find_setting(const struct args *args, const char *name)
{
    for (size_t i = args->settings.count; i-- > 0;) {
        if (strcmp(args->settings.items[i].flag->name, name) == 0) {
            return &args->settings.items[i];
        }
    }
    return NULL;
}

static bool refuse_option(const struct args *args, const char *name, struct error *err)
{
    struct guess guess = {name};
    for (size_t i = 0; i < args->settings.count; i++) {
        if (!args->settings.items[i].flag->positional) {
            guess_consider(&guess, args->settings.items[i].flag->name);
        }
    }
    return refuse_unknown(&guess, "option", "--", err);
}

/* `*at` is the word that starts with two dashes, and moves on if the next is its value. */
static bool take_option(struct args *args, char ***at, char **end, struct error *err)
{
    size_t length = strcspn(**at, "=");
    const char *option = pool_text(&args->texts, **at, length);
    struct setting *setting = find_setting(args, option + 2);
    if (!setting || setting->flag->positional) {
        return refuse_option(args, option + 2, err);
    }
    if ((**at)[length] == '=') {
        return add_value(setting, option, **at + length + 1, err);
    }
    if (setting->flag->type == FLAG_SWITCH) {
        return add_value(setting, option, "true", err);
    }
    if (*at + 1 == end || strncmp((*at)[1], "--", 2) == 0) {
        return error_set(err, ERROR_USAGE, "%s needs a value: %s %s", option, option,
                         flag_value_name(setting->flag));
    }
    return add_value(setting, option, *++*at, err);
}

static bool take_word(struct args *args, const char *word, struct error *err)
{
    const struct command *const *subcommands = args_command(args)->subcommands;
    struct guess guess = {word};
    for (const struct command *const *sub = subcommands; sub && *sub; sub++) {
        if (strcmp((*sub)->name, word) == 0) {
            enter_command(args, *sub);
            return true;
        }
        guess_consider(&guess, (*sub)->name);
    }
    for (size_t i = 0; i < args->settings.count; i++) {
        struct setting *setting = &args->settings.items[i];
        if (setting->flag->positional && (!setting->values.count || setting->flag->repeatable)) {
            return add_value(setting, flag_value_name(setting->flag), word, err);
        }
    }
    if (subcommands && strcmp(word, "help") == 0) {
        args->wants_help = true;
        return true;
    }
    return subcommands ? refuse_unknown(&guess, "command", "", err)
                       : error_set(err, ERROR_USAGE, "unexpected argument \"%s\"", word);
}

static bool take_words(struct args *args, char **at, char **end, struct error *err)
{
    bool ok = true;
    for (bool options = true; ok && at < end; at++) {
        const char *word = *at;
        if (!options || word[0] != '-' || !word[1] || isdigit((unsigned char)word[1])) {
            ok = take_word(args, word, err);
        } else if (strcmp(word, "--") == 0) {
            options = false;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            args->wants_help = true;
        } else if (strcmp(word, "--version") == 0 && !find_setting(args, "version")) {
            args->wants_version = true;
        } else if (word[1] == '-') {
            ok = take_option(args, &at, end, err);
        } else {
            ok = error_set(err, ERROR_USAGE, "unknown option \"%s\"; options start with --", word);
        }
    }
    return ok;
}

static bool take_variable(struct args *args, struct setting *setting, struct error *err)
{
    struct buffer variable = {0};
    flag_write_variable(&variable, setting->environment, setting->flag);
    const char *blanks = setting->flag->repeatable ? " \t\n" : "";
    const char *value = getenv(variable.data);
    bool ok = true;
    while (ok && value && *(value += strspn(value, blanks))) {
        size_t length = strcspn(value, blanks);
        ok = add_value(setting, variable.data, pool_text(&args->texts, value, length), err);
        value += length;
    }
    buffer_free(&variable);
    return ok;
}

static bool complete_setting(struct args *args, struct setting *setting, struct error *err)
{
    const struct flag *flag = setting->flag;
    assert(!flag->preset || is_value_for(flag, flag->preset));
    if (!setting->values.count && setting->environment && !flag->positional &&
        !take_variable(args, setting, err)) {
        return false;
    }
    if (setting->values.count || !flag->required) {
        return true;
    }
    struct buffer usage = {0};
    flag_write_usage(&usage, flag);
    error_format(err, ERROR_USAGE, "%s is required: %s", usage.data, flag->help);
    buffer_free(&usage);
    return false;
}

static bool parse(struct args *args, const struct command *program, int argc, char **argv,
                  struct error *err)
{
    enter_command(args, program);
    bool ok = argc < 1 || take_words(args, argv + 1, argv + argc, err);
    if (!ok || args->wants_help || args->wants_version) {
        return ok;
    }
    if (!args_command(args)->run && args_command(args)->subcommands) {
        return error_set(err, ERROR_USAGE, "a command is needed");
    }
    for (size_t i = 0; ok && i < args->settings.count; i++) {
        ok = complete_setting(args, &args->settings.items[i], err);
    }
    return ok;
}

struct args *args_parse(const struct command *program, int argc, char **argv, struct error *err)
{
    struct args *args = NEW(struct args);
    if (!parse(args, program, argc, argv, err)) {
        args_free(args);
        return NULL;
    }
    return args;
}

void args_free(struct args *args)
{
    if (!args) {
        return;
    }
    for (size_t i = 0; i < args->settings.count; i++) {
        free(args->settings.items[i].values.items);
    }
    free(args->settings.items);
    pool_free(&args->texts);
    free(args);
}

/* Reading the result */

bool args_knows(const struct args *args, const char *name)
{
    return find_setting(args, name) != NULL;
}

static const struct setting *known_setting(const struct args *args, const char *name)
{
    const struct setting *setting = find_setting(args, name);
    assert(setting);
    return setting;
}

bool args_given(const struct args *args, const char *name)
{
    return known_setting(args, name)->values.count > 0;
}

const char *args_text(const struct args *args, const char *name)
{
    const struct setting *setting = known_setting(args, name);
    size_t count = setting->values.count;
    return count ? setting->values.items[count - 1] : setting->flag->preset;
}

bool args_switch(const struct args *args, const char *name)
{
    const char *text = args_text(args, name);
    return text && is_one_of(text, yes);
}

int64_t args_integer(const struct args *args, const char *name)
{
    const char *text = args_text(args, name);
    return text ? (int64_t)strtold(text, NULL) : 0;
}

double args_real(const struct args *args, const char *name)
{
    const char *text = args_text(args, name);
    return text ? strtod(text, NULL) : 0;
}

const char *const *args_list(const struct args *args, const char *name, size_t *count)
{
    static const char *const none[] = {NULL};
    const struct setting *setting = known_setting(args, name);
    if (count) {
        *count = setting->values.count;
    }
    return setting->values.count ? setting->values.items : none;
}

/* Running */

static void print_help(const struct args *args, FILE *stream)
{
    struct buffer help = {0};
    command_write_help(&help, &args->path);
    fputs(help.data, stream);
    buffer_free(&help);
}

static bool run(const struct args *args, struct error *err)
{
    if (args->wants_help) {
        print_help(args, stdout);
    } else if (args->wants_version) {
        printf("%s %s\n", args->path.steps[0]->name, PLACEMENTD_VERSION);
    } else if (!args_command(args)->run(args, err)) {
        return false;
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return error_set(err, ERROR_SYSTEM, "cannot write the output: %s", strerror(errno));
    }
    return true;
}

/* A mistyped command line is quoted back, and may hold a database's password. */
static bool may_hold_password(const char *word)
{
    const char *at = strrchr(word, '@');
    return strstr(word, "password=") || (at && memchr(word, ':', (size_t)(at - word)));
}

static void hide_passwords(struct error *err, int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        const char *start = may_hold_password(argv[i]) ? strstr(err->message, argv[i]) : NULL;
        if (start) {
            error_format(err, err->kind, "%.*s(hidden, as it may hold a password)%s",
                         (int)(start - err->message), err->message, start + strlen(argv[i]));
        }
    }
}

static void print_error(const struct args *args, const struct error *err)
{
    fprintf(stderr, "%s: %s\n", args->path.steps[0]->name, err->message);
    if (err->kind == ERROR_USAGE) {
        struct buffer name = {0};
        command_write_name(&name, &args->path);
        fprintf(stderr, "See \"%s --help\".\n", name.data);
        buffer_free(&name);
    }
}

/* The two requests that come from the build and the shell, rather than from people. */
static bool describe_self(const struct command *program, int argc, char **argv)
{
    struct buffer out = {0};
    if (argc == 3 && strcmp(argv[1], "--manual") == 0) {
        manual_write(&out, program, argv[2]);
    } else if (argc >= 2 && strcmp(argv[1], "--complete") == 0) {
        completion_write(&out, program, argc - 2, argv + 2);
    } else {
        return false;
    }
    fputs(out.data ? out.data : "", stdout);
    buffer_free(&out);
    return true;
}

int command_main(const struct command *program, int argc, char **argv)
{
    if (describe_self(program, argc, argv)) {
        return EXIT_SUCCESS;
    }
    struct args *args = NEW(struct args);
    struct error err = {0};
    int status = EXIT_SUCCESS;
    if (!parse(args, program, argc, argv, &err) || !run(args, &err)) {
        status = err.kind == ERROR_USAGE ? EXIT_USAGE : EXIT_FAILURE;
        if (!args_command(args)->run && (size_t)argc == args->path.depth) {
            print_help(args, stderr);
        } else if (err.kind != ERROR_NONE) {
            hide_passwords(&err, argc, argv);
            print_error(args, &err);
        }
    }
    args_free(args);
    return status;
}
