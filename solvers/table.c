#include "solvers/table.h"

#include <assert.h>
#include <string.h>

#include "solvers/base/buffer.h"

/* One row for each solver, which its own file defines as NAME_solver. */
#define SOLVERS(ROW)                                                                               \
    ROW(lagrange)                                                                                  \
    ROW(cpat)                                                                                      \
    ROW(greedy)                                                                                    \
    ROW(lam)                                                                                       \
    ROW(lchp)                                                                                      \
    ROW(hchp)                                                                                      \
    ROW(pcc)                                                                                       \
    ROW(local)                                                                                     \
    ROW(random)                                                                                    \
    ROW(uniform)                                                                                   \
    ROW(degree)                                                                                    \
    ROW(edge)

#define DECLARE(name) extern const struct solver name##_solver;
#define ADDRESS(name) &name##_solver,

SOLVERS(DECLARE)

static const struct solver *const solvers[] = {SOLVERS(ADDRESS)};

size_t solver_count(void)
{
    return LENGTH_OF(solvers);
}

const struct solver *solver_at(size_t index)
{
    assert(index < LENGTH_OF(solvers));
    return solvers[index];
}

static void list_name(struct buffer *list, const char *name)
{
    buffer_printf(list, "%s%s", list->length > 0 ? ", " : "", name);
}

/* Frees the list. */
static void refuse_name(const char *what, const char *name, struct buffer *list, struct error *err)
{
    error_format(err, ERROR_INVALID, "unknown %s \"%.64s\"; choose from %s", what, name,
                 list->length > 0 ? list->data : "none");
    buffer_free(list);
}

const struct solver *solver_find(const char *name, struct error *err)
{
    struct buffer known = {0};
    for (size_t i = 0; i < LENGTH_OF(solvers); i++) {
        if (strcmp(solvers[i]->name, name) == 0) {
            buffer_free(&known);
            return solvers[i];
        }
        list_name(&known, solvers[i]->name);
    }
    refuse_name("solver", name, &known, err);
    return NULL;
}

const struct solver_option *solver_option_find(const char *name, struct error *err)
{
    struct buffer known = {0};
    for (size_t i = 0; i < LENGTH_OF(solvers); i++) {
        for (size_t k = 0; k < solvers[i]->option_count; k++) {
            const struct solver_option *option = &solvers[i]->options[k];
            if (strcmp(option->name, name) == 0) {
                buffer_free(&known);
                return option;
            }
            list_name(&known, option->name);
        }
    }
    refuse_name("solver option", name, &known, err);
    return NULL;
}

static size_t choice_count(const struct solver_option *option)
{
    size_t count = 0;
    while (option->choices[count]) {
        count++;
    }
    return count;
}

static bool refuse_value(const struct solver_option *option, struct error *err)
{
    if (!option->choices) {
        return error_set(err, ERROR_INVALID, "%s must be a %snumber from %.15g to %.15g",
                         option->name, option->whole ? "whole " : "", option->min, option->max);
    }
    struct buffer known = {0};
    for (const char *const *choice = option->choices; *choice; choice++) {
        list_name(&known, *choice);
    }
    error_format(err, ERROR_INVALID, "%s must be one of %s", option->name, known.data);
    buffer_free(&known);
    return false;
}

bool solver_option_check(const struct solver_option *option, double value, struct error *err)
{
    bool whole = value == floor(value);
    bool fits = option->choices
                    ? whole && value >= 0 && value < (double)choice_count(option)
                    : (whole || !option->whole) && value >= option->min && value <= option->max;
    return fits || refuse_value(option, err);
}

bool solver_option_parse(const struct solver_option *option, const char *text, double *value,
                         struct error *err)
{
    double read = NAN;
    if (option->choices) {
        for (size_t i = 0; option->choices[i]; i++) {
            read = strcmp(option->choices[i], text) == 0 ? (double)i : read;
        }
    } else {
        char *end;
        double number = strtod(text, &end);
        read = end != text && *end == '\0' ? number : read;
    }
    if (!solver_option_check(option, read, err)) {
        return false;
    }
    *value = read;
    return true;
}
