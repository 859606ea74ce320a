/* Cutting one row of separated text into fields. For tables with a header there is csv.h. */
#pragma once

#include "api/text/span.h"
#include "solvers/base/buffer.h"
#include "solvers/base/memory.h"

enum row_status {
    ROW_WHOLE,
    ROW_OPEN_QUOTE, /* the text ends inside a quoted field */
    ROW_STRAY_TEXT, /* something follows a closing quote */
};

/* Start it zeroed. */
struct row {
    VECTOR(struct span) fields; /* into the text, or into `unquoted` */
    const char *end;            /* the row's newline, or the terminator */
    size_t inner_lines;         /* newlines within quotes */
    struct buffer unquoted;
};

/* Reads the row that starts the terminated `text`. */
enum row_status row_split(struct row *row, const char *text, char separator);
bool row_is_empty(const struct row *row);
void row_free(struct row *row);
