#include "api/text/row.h"

static inline bool ends_field(char c, char separator)
{
    return c == separator || c == '\n' || c == '\0';
}

static const char *skip_padding(const char *at, char separator)
{
    while (*at == ' ' || (*at == '\t' && separator != '\t')) {
        at++;
    }
    return at;
}

static const char *take_bare(const char *start, char separator, struct span *field)
{
    const char *at = start;
    while (!ends_field(*at, separator)) {
        at++;
    }
    *field = span_between(start, at);
    /* As signed, the bytes of a no-break space are below ' ' too. */
    if (at > start && ((signed char)*start <= ' ' || (signed char)at[-1] <= ' ')) {
        *field = span_trim(*field);
    }
    return at;
}

/* Returns what follows the closing quote, or NULL. A field with doubled quotes is copied, and
 * left with a NULL text until the copies have stopped moving. */
static const char *take_quoted(struct row *row, const char *start, struct span *field)
{
    size_t copied = row->unquoted.length;
    const char *at = start;
    const char *quote;
    while ((quote = strchr(at, '"')) && quote[1] == '"') {
        buffer_append(&row->unquoted, at, (size_t)(quote + 1 - at));
        at = quote + 2;
    }
    if (!quote) {
        return NULL;
    }
    *field = span_between(start, quote);
    row->inner_lines += span_count(*field, '\n');
    if (at > start) {
        buffer_append(&row->unquoted, at, (size_t)(quote - at));
        *field = (struct span){NULL, row->unquoted.length - copied};
    }
    return quote + 1;
}

static void point_at_copies(struct row *row)
{
    const char *copy = row->unquoted.data;
    for (size_t i = 0; i < row->fields.count; i++) {
        if (!row->fields.items[i].text) {
            row->fields.items[i].text = copy;
            copy += row->fields.items[i].length;
        }
    }
}

enum row_status row_split(struct row *row, const char *text, char separator)
{
    row->fields.count = row->unquoted.length = row->inner_lines = 0;
    const char *at = text;
    for (;; at++) {
        struct span field;
        at = skip_padding(at, separator);
        if (*at != '"') {
            at = take_bare(at, separator, &field);
        } else if (!(at = take_quoted(row, at + 1, &field))) {
            row->end = strchr(text, '\0');
            return ROW_OPEN_QUOTE;
        } else if (!ends_field(*(at = skip_padding(at, separator)), separator)) {
            row->end = at;
            return ROW_STRAY_TEXT;
        }
        VECTOR_PUSH(&row->fields, field);
        if (*at != separator) {
            break;
        }
    }
    row->end = at;
    if (row->unquoted.length > 0) {
        point_at_copies(row);
    }
    return ROW_WHOLE;
}

bool row_is_empty(const struct row *row)
{
    for (size_t i = 0; i < row->fields.count; i++) {
        if (row->fields.items[i].length > 0) {
            return false;
        }
    }
    return true;
}

void row_free(struct row *row)
{
    free(row->fields.items);
    buffer_free(&row->unquoted);
}
