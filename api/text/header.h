/* Private to this folder: finding a table's header, and with it the separator. */
#pragma once

#include "api/text/csv.h"

#define NO_FIELD SIZE_MAX

struct header {
    char separator;
    size_t field_count;
    size_t field_of[CSV_COLUMNS_MAX]; /* by column; NO_FIELD if the file lacks it */
    size_t line;
    struct span text; /* the line itself */
};

/* Searches the first lines of the terminated `text`. */
bool header_find(const char *text, const struct csv_column *columns, size_t count,
                 struct header *header, struct error *err);
