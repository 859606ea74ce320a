#include "solvers/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "solvers/base/utf8.h"

void error_format(struct error *err, enum error_kind kind, const char *format, ...)
{
    /* Formatted aside, because an argument may be the old message. */
    char message[sizeof err->message] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    utf8_make_printable(message, strlen(message));
    memcpy(err->message, message, sizeof message);
    err->kind = kind;
}

void error_prepend(struct error *err, const char *format, ...)
{
    char context[sizeof err->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    error_format(err, err->kind, "%s%s", context, err->message);
}
