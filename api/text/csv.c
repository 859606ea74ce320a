#include "api/text/csv.h"

#include <assert.h>

#include "api/text/header.h"
#include "api/text/row.h"
#include "api/text/timestamp.h"

enum {
    HEADER_REACH = 32 << 10 /* the header is looked for in at least this much text */
};

struct csv {
    struct source *source;
    const struct csv_column *columns;
    size_t column_count;
    struct header header; /* with its own copy of the text */
    size_t fields_needed; /* to reach every required column */
    struct row row;
    struct span values[CSV_COLUMNS_MAX];
    const char *start; /* of the current row; NULL if the source failed */
    size_t line;
    size_t next_line;
    enum decimal_mark mark;
    bool mark_sought;
};

static void consume_through(struct source *source, const char *line_end)
{
    source->at += line_end - source->at + (*line_end == '\n');
}

struct csv *csv_open(struct source *source, const struct csv_column *columns, size_t count,
                     struct error *err)
{
    assert(count <= CSV_COLUMNS_MAX);
    struct header header;
    if (!source_want(source, HEADER_REACH, err) ||
        !header_find(source->at, columns, count, &header, err)) {
        return NULL;
    }
    struct csv *csv = NEW(struct csv);
    *csv = (struct csv){.source = source, .columns = columns, .column_count = count};
    csv->header = header;
    csv->header.text.text = mem_text(header.text.text, header.text.length);
    csv->line = header.line;
    csv->next_line = header.line + 1;
    /* Semicolons are what spreadsheets use where the comma is the decimal mark. */
    csv->mark = header.separator == ';' ? DECIMAL_UNKNOWN : DECIMAL_USUAL;
    for (size_t i = 0; i < count; i++) {
        if (!columns[i].optional && header.field_of[i] >= csv->fields_needed) {
            csv->fields_needed = header.field_of[i] + 1;
        }
    }
    consume_through(source, header.text.text + header.text.length);
    return csv;
}

void csv_close(struct csv *csv)
{
    if (csv) {
        free((char *)csv->header.text.text);
        row_free(&csv->row);
        free(csv);
    }
}

bool csv_has(const struct csv *csv, size_t column)
{
    return csv->header.field_of[column] != NO_FIELD;
}

size_t csv_line(const struct csv *csv)
{
    return csv->line;
}

bool csv_blame(const struct csv *csv, size_t column, struct error *err)
{
    return error_prefix(err, "line %zu, %s: ", csv->line, csv->columns[column].name);
}

/* A row that runs into the end of the window may go on, so it is cut again from a longer one. */
static bool split_next(struct csv *csv, enum row_status *status, struct error *err)
{
    struct source *source = csv->source;
    for (;;) {
        csv->start = source->at;
        *status = row_split(&csv->row, source->at, csv->header.separator);
        if (csv->row.end - source->at > CSV_ROW_MAX) {
            return error_set(
                err, ERROR_TOO_LARGE,
                "line %zu: the row is over the limit of %d bytes; is a quote unclosed?", csv->line,
                CSV_ROW_MAX);
        }
        if (*csv->row.end || source->ended) {
            return true;
        }
        if (!source_extend(source, err)) {
            csv->start = NULL;
            return false;
        }
    }
}

/* Files joined with cat repeat their header, byte-order mark and all. */
static bool repeats_header(const struct csv *csv, struct span text)
{
    if (text.length == csv->header.text.length + 3 && memcmp(text.text, "\xEF\xBB\xBF", 3) == 0) {
        text = (struct span){text.text + 3, text.length - 3};
    }
    return span_equals(text, csv->header.text);
}

static bool holds_no_data(const struct csv *csv, struct span text)
{
    bool comment = *text.text == '#' && csv->row.fields.count < csv->fields_needed;
    return comment || row_is_empty(&csv->row) || repeats_header(csv, text);
}

static bool check_width(const struct csv *csv, struct error *err)
{
    size_t count = csv->row.fields.count;
    while (count > csv->header.field_count && csv->row.fields.items[count - 1].length == 0) {
        count--;
    }
    if (count >= csv->fields_needed && count <= csv->header.field_count) {
        return true;
    }
    return error_set(err, ERROR_SYNTAX, "line %zu has %zu field%s, but the header has %zu; %s",
                     csv->line, count, count == 1 ? "" : "s", csv->header.field_count,
                     count < csv->fields_needed
                         ? "complete the row or remove it"
                         : "put quotes around a field with a separator in it");
}

static bool read_row(struct csv *csv, struct span *text, struct error *err)
{
    enum row_status status;
    csv->line = csv->next_line;
    if (!split_next(csv, &status, err)) {
        return false;
    }
    if (status != ROW_WHOLE) {
        return error_set(err, ERROR_SYNTAX, "line %zu: %s; write a quote within quotes as \"\"",
                         csv->line,
                         status == ROW_OPEN_QUOTE ? "a quoted field is never closed"
                                                  : "text follows the closing quote of a field");
    }
    *text = span_between(csv->source->at, csv->row.end);
    csv->next_line += 1 + csv->row.inner_lines;
    consume_through(csv->source, csv->row.end);
    return true;
}

static struct span field_or_empty(const struct row *row, size_t field)
{
    return field < row->fields.count ? row->fields.items[field] : span_of("");
}

const struct span *csv_next(struct csv *csv, struct error *err)
{
    struct span text;
    do {
        if (csv->source->ended && csv->source->at == csv->source->end) {
            err->kind = ERROR_NONE;
            return NULL;
        }
        if (!read_row(csv, &text, err)) {
            return NULL;
        }
    } while (holds_no_data(csv, text));
    if (!check_width(csv, err)) {
        return NULL;
    }
    for (size_t i = 0; i < csv->column_count; i++) {
        csv->values[i] = field_or_empty(&csv->row, csv->header.field_of[i]);
    }
    return csv->values;
}

struct span csv_text(const struct csv *csv)
{
    return span_between(csv->start, strchrnul(csv->start, '\n'));
}

bool csv_skip(struct csv *csv)
{
    if (!csv->start) {
        return false;
    }
    /* A stray quote may have taken in the lines that follow; they get another chance. */
    csv->source->at -= csv->source->at - csv->start;
    consume_through(csv->source, strchrnul(csv->start, '\n'));
    csv->next_line = csv->line + 1;
    return true;
}

/* A later number in the column, such as 0,5, may show what 1,234 means. Looks once, and only
 * through the window. */
static void seek_decimal_mark(struct csv *csv, size_t column)
{
    csv->mark_sought = true;
    enum decimal_mark mark = DECIMAL_UNKNOWN;
    struct row row = {0};
    for (const char *at = csv->source->at; mark == DECIMAL_UNKNOWN; at = row.end + 1) {
        if (row_split(&row, at, csv->header.separator) != ROW_WHOLE ||
            (!*row.end && !csv->source->ended)) {
            break;
        }
        mark = number_decimal_mark(field_or_empty(&row, csv->header.field_of[column]));
        if (!*row.end) {
            break;
        }
    }
    row_free(&row);
    csv->mark = mark == DECIMAL_UNKNOWN ? csv->mark : mark;
}

static bool mark_is_known(const struct csv *csv)
{
    return csv->mark == DECIMAL_POINT || csv->mark == DECIMAL_COMMA;
}

static bool has_mark(struct span field)
{
    for (size_t i = 0; i < field.length; i++) {
        if (field.text[i] == '.' || field.text[i] == ',') {
            return true;
        }
    }
    return false;
}

/* The first number with a mark in it settles the matter for the file, by itself or by those
 * that follow it. */
enum decimal_mark csv_decimal_mark(struct csv *csv, size_t column)
{
    struct span field = csv->values[column];
    if (!mark_is_known(csv) && has_mark(field)) {
        enum decimal_mark shown = number_decimal_mark(field);
        if (shown != DECIMAL_UNKNOWN) {
            csv->mark = shown;
        } else if (!csv->mark_sought) {
            seek_decimal_mark(csv, column);
        }
    }
    return csv->mark;
}

bool csv_number(struct csv *csv, size_t column, double *value, struct error *err)
{
    return number_parse(csv->values[column], csv_decimal_mark(csv, column), value, err) ||
           csv_blame(csv, column, err);
}

static bool says_nothing(struct span field)
{
    static const char *const words[] = {"", "-", "NA", "N/A", "#N/A", "null", "None", "NaN", "\\N"};
    if (field.length > 0 && field.text[0] >= '0' && field.text[0] <= '9') {
        return false;
    }
    return span_is_any(field, words, LENGTH_OF(words));
}

bool csv_amount(struct csv *csv, size_t column, uint64_t *amount, struct error *err)
{
    *amount = 0;
    return says_nothing(csv->values[column]) ||
           amount_parse(csv->values[column], csv_decimal_mark(csv, column), amount, NULL, err) ||
           csv_blame(csv, column, err);
}

bool csv_time(struct csv *csv, size_t column, double *seconds, struct error *err)
{
    return timestamp_parse(csv->values[column], csv_decimal_mark(csv, column), seconds, err) ||
           csv_blame(csv, column, err);
}

void csv_write_field(struct buffer *out, struct span field)
{
    bool plain = span_trim(field).length == field.length;
    for (size_t i = 0; plain && i < field.length; i++) {
        char c = field.text[i];
        plain = c != ',' && c != '"' && c != '\n' && c != '\r';
    }
    if (plain) {
        buffer_append(out, field.text, field.length);
        return;
    }
    buffer_puts(out, "\"");
    for (size_t i = 0; i < field.length; i++) {
        buffer_append(out, field.text[i] == '"' ? "\"\"" : &field.text[i],
                      field.text[i] == '"' ? 2 : 1);
    }
    buffer_puts(out, "\"");
}
