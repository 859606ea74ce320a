/* Showing the daemon's documents, by tables that say which members go where. */
#pragma once

#include <jansson.h>

#include "api/cli/flags.h" /* whose tables leave fields out, as ours do */
#include "clients/placectl/sheet.h"

enum field_kind {
    FIELD_TEXT,   /* a string as it is; any other value as JSON */
    FIELD_WHOLE,  /* rounded */
    FIELD_FIGURE, /* of any scale */
    FIELD_COST,
    FIELD_SHARE,
    FIELD_AMOUNT, /* of cache */
};

/* A list of them ends with a zeroed row. */
struct field {
    const char *heading;
    enum field_kind kind;
    const char *path; /* "metrics.gap"; NULL if it is the heading */
};

/* NULL where the document has no such member. */
const json_t *member_at(const json_t *document, const char *path);
/* "-" unless it is a string. */
const char *text_at(const json_t *document, const char *path);
/* NAN unless it is a number. */
double number_at(const json_t *document, const char *path);
/* The unit that the member names; items if there is none. */
enum unit unit_at(const json_t *document, const char *path);

/* A row for each element of an array, or one for an object. */
void print_rows(const json_t *rows, const struct field *fields, enum unit unit);
/* A line for each field, with its heading beside it. */
void print_fields(const json_t *document, const struct field *fields, enum unit unit);
void sheet_value(struct sheet *sheet, const json_t *value, enum field_kind kind, enum unit unit);

/* A line on standard output, in which the daemon's texts cannot drive the terminal. */
void print_line(const char *format, ...) PRINTF_LIKE(1, 2);
/* The document's `warnings`, if it has any. */
void print_warnings_of(const json_t *document);
