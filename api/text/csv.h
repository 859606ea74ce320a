/*
 * Tables as programs and spreadsheets save them. Columns are found by their header, in any order
 * and case, below any title; the separator is a comma, semicolon, tab or bar. Other columns, empty
 * rows and repeats of the header are skipped. Fields are trimmed unless they are quoted.
 *
 *     struct csv *csv = csv_open(source, columns, LENGTH_OF(columns), err);
 *     for (const struct span *row; (row = csv_next(csv, err));) { ... }
 *     bool ok = err->kind == ERROR_NONE;
 */
#pragma once

#include "api/text/number.h"
#include "api/text/source.h"

enum {
    CSV_COLUMNS_MAX = 8,   /* that one reader may ask for */
    CSV_ROW_MAX = 1 << 20, /* bytes */
};

struct csv_column {
    const char *name;
    bool optional;
    const char *aliases; /* NULL, or headers that stand in where `name` is absent: "from,src" */
};

struct csv;

/* Reads up to the header. `source` and `columns` must outlive the reader. */
struct csv *csv_open(struct source *source, const struct csv_column *columns, size_t count,
                     struct error *err);
void csv_close(struct csv *csv);

/* Whether the file has that column: an index into `columns`, as everywhere below. */
bool csv_has(const struct csv *csv, size_t column);

/* The next row's fields in the order of `columns`, valid until the next call; absent ones are
 * empty. NULL on failure, and at the end, where err->kind is ERROR_NONE. */
const struct span *csv_next(struct csv *csv, struct error *err);

/* After csv_next() failed, or gave a row of no use: true if the fault was one line's alone, and
 * reading can go on. */
bool csv_skip(struct csv *csv);
/* The first line of the current row, or of the one just skipped. */
struct span csv_text(const struct csv *csv);

/* A field of the current row. Errors name the line and the column. */
bool csv_number(struct csv *csv, size_t column, double *value, struct error *err);
/* 0 for an empty field, or one that says "-", "NA" or "null". */
bool csv_amount(struct csv *csv, size_t column, uint64_t *amount, struct error *err);
bool csv_time(struct csv *csv, size_t column, double *seconds, struct error *err);
/* For a field that the caller parses: what the file shows of its decimal mark. */
enum decimal_mark csv_decimal_mark(struct csv *csv, size_t column);

/* The line where the current row starts, from 1. */
size_t csv_line(const struct csv *csv);
/* Puts the line and the column before the message in `err`. Returns false. */
bool csv_blame(const struct csv *csv, size_t column, struct error *err);

/* A field of a comma-separated file, quoted if csv_next() would otherwise read something else. */
void csv_write_field(struct buffer *out, struct span field);
