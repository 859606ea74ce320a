#include "clients/lib/options.h"

#include <stdarg.h>
#include <stdio.h>

#include "api/text/number.h"
#include "solvers/base/utf8.h"

struct option;

typedef bool option_setter(struct options *options, const struct option *option, const char *value,
                           struct error *err);

struct option {
    const char *name;
    option_setter *set;
    size_t offset;
    const char *preset;
    double min, max;
};

static void *field_of(struct options *options, const struct option *option)
{
    return (char *)options + option->offset;
}

static bool set_text(struct options *options, const struct option *option, const char *value,
                     struct error *err)
{
    if (!*value) {
        return error_set(err, ERROR_INVALID, "it is empty");
    }
    *(const char **)field_of(options, option) = pool_text(&options->texts, value, strlen(value));
    return true;
}

static bool set_number(struct options *options, const struct option *option, const char *value,
                       struct error *err)
{
    double number;
    if (!number_parse(span_of(value), DECIMAL_USUAL, &number, err)) {
        return false;
    }
    if (number < option->min || number > option->max) {
        return error_set(err, ERROR_INVALID, "it must be from %.15g to %.15g, not %s", option->min,
                         option->max, value);
    }
    *(double *)field_of(options, option) = number;
    return true;
}

static bool set_switch(struct options *options, const struct option *option, const char *value,
                       struct error *err)
{
    bool on = strcmp(value, "true") == 0;
    if (!on && strcmp(value, "false") != 0) {
        return error_set(err, ERROR_INVALID, "it must be true or false, not \"%s\"", value);
    }
    *(bool *)field_of(options, option) = on;
    return true;
}

/* The transport checks the URLs, when the client starts. */
static bool add_controller(struct options *options, const struct option *option, const char *value,
                           struct error *err)
{
    (void)option;
    (void)err;
    VECTOR_PUSH(&options->controllers, pool_text(&options->texts, value, strlen(value)));
    VECTOR_PUSH(&options->controllers, NULL);
    options->controllers.count--;
    return true;
}

static bool set_follow(struct options *options, const struct option *option, const char *value,
                       struct error *err)
{
    bool follow[DOCUMENT_KINDS] = {false};
    for (struct span rest = span_of(strcmp(value, "none") == 0 ? "" : value); rest.length > 0;) {
        struct span word = span_trim(span_cut(&rest, ','));
        size_t kind = 0;
        while (kind < DOCUMENT_KINDS && !span_is(word, document_kinds[kind])) {
            kind++;
        }
        if (kind == DOCUMENT_KINDS) {
            return error_set(err, ERROR_INVALID, "\"%.*s\" is none of table, routes and enc",
                             SPAN_SHOWN(word));
        }
        follow[kind] = true;
    }
    memcpy(field_of(options, option), follow, sizeof follow);
    return true;
}

#define AT(field) offsetof(struct options, field)

static const struct option table[] = {
    {"controller", add_controller, AT(controllers), NULL, 0, 0},
    {"router", set_text, AT(router), NULL, 0, 0},
    {"token", set_text, AT(token), NULL, 0, 0},
    {"token-file", set_text, AT(token_file), NULL, 0, 0},
    {"ca-file", set_text, AT(ca_file), NULL, 0, 0},
    {"follow", set_follow, AT(follow), "table,routes", 0, 0},
    {"state-dir", set_text, AT(state_dir), NULL, 0, 0},
    {"report-interval", set_number, AT(report_interval_s), "10", 0.01, 3600},
    {"auto-report", set_switch, AT(auto_report), "true", 0, 0},
    {"max-names", set_number, AT(max_names), "200000", 2, 1e6},
    {"max-backlog", set_number, AT(max_backlog), "33554432", 0, 1 << 30},
    {"poll-wait", set_number, AT(poll_wait_s), "25", 1, 300},
    {"timeout", set_number, AT(timeout_s), "10", 0.1, 3600},
};

void options_init(struct options *options)
{
    *options = (struct options){0};
    struct error err;
    for (const struct option *option = table; option < table + LENGTH_OF(table); option++) {
        if (option->preset) {
            option->set(options, option, option->preset, &err);
        }
    }
}

void options_free(struct options *options)
{
    free(options->controllers.items);
    pool_free(&options->texts);
}

bool options_set(struct options *options, const char *name, const char *value, struct error *err)
{
    for (const struct option *option = table; option < table + LENGTH_OF(table); option++) {
        if (strcmp(option->name, name) == 0) {
            return option->set(options, option, value ? value : "", err) ||
                   error_prefix(err, "the option %s: ", name);
        }
    }
    return error_set(err, ERROR_INVALID, "release %s has no option \"%s\"", PLACEMENTD_VERSION,
                     name);
}

void options_log(const struct options *options, enum pdc_log_level level, const char *format, ...)
{
    if (!options->logger) {
        return;
    }
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    utf8_make_printable(message, strlen(message));
    options->logger(options->logger_data, level, message);
}
