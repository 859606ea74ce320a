/* Counts by name and router, packed: one row for each name, in the order of their ids. */
#pragma once

#include "solvers/base/bytes.h"
#include "solvers/forecast/report.h"

struct cell {
    uint32_t router;
    double count;
};

typedef VECTOR(struct cell) cell_list;

/* Where a row starts, and the least name that it can have. */
struct row_mark {
    uint32_t base;
    size_t offset;
};

/* Start it zeroed. */
struct rows {
    struct buffer bytes;
    uint32_t count;
    uint32_t next_name;
    VECTOR(struct row_mark) marks; /* of every few rows, to seek by */
};

struct row_cursor {
    uint32_t name; /* NO_ID past the last row */
    struct bytes_reader cells;
    struct bytes_reader rest;
};

void rows_free(struct rows *rows);

/* Reorders `entries`, and adds up repeats. */
struct rows rows_from_entries(struct report_entry *entries, size_t count);
/* Adds the counts of `more`, which it frees. */
void rows_merge(struct rows *rows, struct rows *more);
/* The maps keep the order of ids, and give NO_ID for what is to go. Returns the count dropped. */
double rows_renumber(struct rows *rows, const uint32_t *name_map, const uint32_t *router_map);
/* Saves room by pooling each row's smaller counts at a few of their routers, drawn in proportion
 * to the counts. Each name's total stays as it was. */
void rows_blur(struct rows *rows);

/* At the first row whose name is `name` or later. Valid until the rows change. */
struct row_cursor rows_seek(const struct rows *rows, uint32_t name);
void row_next(struct row_cursor *cursor);
/* Appends the row's cells, by router. */
void row_cells(const struct row_cursor *cursor, cell_list *cells);

/* Copies `bytes` of other rows into the zeroed `rows`. False if they are damaged, or have an id
 * that is not below its bound. */
bool rows_load(struct rows *rows, const char *bytes, size_t length, uint32_t name_count,
               uint32_t router_count);
