/*
 * A table of results, filled cell by cell and row by row, and printed aligned or as CSV.
 *
 *     struct sheet sheet = sheet_new("solver,mean_cost");
 *     sheet_text(&sheet, "cpat");
 *     sheet_real(&sheet, 1.61, 4);
 *     sheet_print(&sheet);
 */
#pragma once

#include "solvers/base/memory.h"
#include "solvers/model/topology.h"

struct sheet_cell {
    char *shown;
    double value; /* NAN for a text, or a figure that is not known */
    bool is_text;
};

struct sheet {
    size_t column_count;
    VECTOR(struct sheet_cell) cells; /* the headings first */
};

/* `headings` are parted by commas. */
struct sheet sheet_new(const char *headings);

/* Any text is safe: control characters are replaced, and no spreadsheet takes it for a formula. */
void sheet_text(struct sheet *sheet, const char *text);
/* Figures are rounded for people, and exact in CSV. One that is not finite shows as "-". */
void sheet_real(struct sheet *sheet, double value, int decimals);
/* To four significant digits, for figures of any scale. */
void sheet_figure(struct sheet *sheet, double value);
/* 0.25 shows as 25.00%. */
void sheet_share(struct sheet *sheet, double value);
/* Bytes show as "1.5 GB". */
void sheet_amount(struct sheet *sheet, uint64_t amount, enum unit unit);

/* Each writes to standard output, and frees the sheet. */
void sheet_print(struct sheet *sheet);
void sheet_print_csv(struct sheet *sheet);
/* {"key": [an object for each row]} */
void sheet_print_json(struct sheet *sheet, const char *key);

/* For one that is not printed. */
void sheet_free(struct sheet *sheet);
