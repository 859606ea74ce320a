#include "solvers/base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "solvers/base/memory.h"
#include "solvers/base/utf8.h"

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    if (!warnings) {
        return;
    }
    char text[1024] = "further warnings are left out";
    if (warnings->count < WARNINGS_MAX) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(text, sizeof text, format, arguments);
        va_end(arguments);
        utf8_make_printable(text, strlen(text));
    }
    for (size_t i = 0; i < warnings->count; i++) {
        if (strcmp(warnings->items[i], text) == 0) {
            return;
        }
    }
    VECTOR_PUSH(warnings, mem_string(text));
}

void warnings_extend(struct warnings *warnings, const struct warnings *more)
{
    for (size_t i = 0; i < more->count; i++) {
        warnings_add(warnings, "%s", more->items[i]);
    }
}

void warnings_free(struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        free(warnings->items[i]);
    }
    free(warnings->items);
    *warnings = (struct warnings){0};
}
