/*
 * The one error convention. A function that can fail takes a `struct error *` last, returns false
 * or NULL, and leaves a sentence there that names the cause and, where there is one, the remedy.
 * Assertions are for our own bugs, never for input.
 */
#pragma once

#include <stdbool.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

enum error_kind {
    ERROR_NONE,
    ERROR_SYNTAX,      /* the input cannot be parsed at all */
    ERROR_INVALID,     /* it parses, but its meaning is wrong */
    ERROR_TOO_LARGE,   /* past a stated limit */
    ERROR_NOT_FOUND,   /* it names something that does not exist */
    ERROR_CONFLICT,    /* it does not fit the present state */
    ERROR_UNAVAILABLE, /* may work if tried again later */
    ERROR_SYSTEM,      /* the operating system or a library refused */
    ERROR_USAGE,       /* a wrong command line */
};

struct error {
    enum error_kind kind;
    char message[512]; /* always valid UTF-8 on one line, whatever was formatted into it */
};

void error_format(struct error *err, enum error_kind kind, const char *format, ...)
    PRINTF_LIKE(3, 4);
void error_prepend(struct error *err, const char *format, ...) PRINTF_LIKE(2, 3);

static inline bool error_failed(void)
{
    return false;
}

/* Both yield false, for `return error_set(...)`; as macros, so that analysers see it too. */
#define error_set(...) (error_format(__VA_ARGS__), error_failed())
/* Puts context, such as "line 7: ", before the message. */
#define error_prefix(...) (error_prepend(__VA_ARGS__), error_failed())
