/*
 * The one way in for users' text. Whatever was saved (gzip, a byte-order mark, UTF-16 or UTF-32,
 * Windows-1252, CRLF), readers see valid UTF-8 with "\n" line ends and no NUL.
 */
#pragma once

#include <stdint.h>

#include "api/text/span.h"
#include "solvers/base/warnings.h"

#define SOURCE_UNLIMITED SIZE_MAX
#define SOURCE_BAD_BYTE '\x1A'

/* A window on the text. A reader consumes by moving `at`, and may overwrite what it consumes. */
struct source {
    char *at;
    char *end;   /* points at a terminator */
    bool ended;  /* nothing follows `end` */
    bool legacy; /* some of the text so far was not Unicode, and was read as Windows-1252 */
    /* For a reader that can pass over a bad line to set: NULs, and bytes that do not fit the
     * encoding, then become SOURCE_BAD_BYTE and are no failure. */
    bool tolerant;
};

/* Streams a file or pipe; "-" is standard input. More than `limit` bytes, counted after
 * decompression, are an ERROR_TOO_LARGE when they are reached. */
struct source *source_open(const char *path, size_t limit, struct error *err);
/* The bytes must outlive the source. */
struct source *source_from_memory(const void *bytes, size_t length, size_t limit);
void source_close(struct source *source);

/* Lengthens the window, or sets `ended`. It may move, so earlier pointers into it are void. */
bool source_extend(struct source *source, struct error *err);
/* Extends the window until it holds `length` bytes, or all that is left. */
bool source_want(struct source *source, size_t length, struct error *err);
/* Extends the window to the end of the text. */
bool source_want_all(struct source *source, struct error *err);
/* The first character that is not white space, without consuming any; '\0' if there is none. */
bool source_peek(struct source *source, char *first, struct error *err);

/* The share of the saved bytes read so far; NAN for a pipe. */
double source_progress(const struct source *source);

/* After reading: tells the user if the encoding had to be assumed. `warnings` may be NULL. */
void source_warn(const struct source *source, struct warnings *warnings);

static inline struct span source_window(const struct source *source)
{
    return span_between(source->at, source->end);
}
