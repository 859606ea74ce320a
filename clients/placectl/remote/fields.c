#include "clients/placectl/remote/fields.h"

#include <math.h>
#include <stdarg.h>

#include "api/json/write.h"
#include "clients/placectl/output.h"
#include "solvers/base/utf8.h"

const json_t *member_at(const json_t *document, const char *path)
{
    for (struct span rest = span_of(path); rest.length > 0;) {
        struct span key = span_cut(&rest, '.');
        document = json_object_getn(document, key.text, key.length);
    }
    return document;
}

const char *text_at(const json_t *document, const char *path)
{
    const char *text = json_string_value(member_at(document, path));
    return text ? text : "-";
}

double number_at(const json_t *document, const char *path)
{
    const json_t *value = member_at(document, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

enum unit unit_at(const json_t *document, const char *path)
{
    return strcmp(text_at(document, path), unit_names[UNIT_BYTES]) == 0 ? UNIT_BYTES : UNIT_ITEMS;
}

static void sheet_any(struct sheet *sheet, const json_t *value)
{
    if (!value || json_is_null(value) || json_is_string(value)) {
        sheet_text(sheet, text_at(value, ""));
    } else if (json_is_boolean(value)) {
        sheet_text(sheet, json_is_true(value) ? "yes" : "no");
    } else {
        struct buffer text = {0};
        json_write(&text, value);
        sheet_text(sheet, text.data);
        buffer_free(&text);
    }
}

void sheet_value(struct sheet *sheet, const json_t *value, enum field_kind kind, enum unit unit)
{
    double number = number_at(value, "");
    if (kind == FIELD_TEXT) {
        sheet_any(sheet, value);
    } else if (kind == FIELD_FIGURE) {
        sheet_figure(sheet, number);
    } else if (kind == FIELD_SHARE) {
        sheet_share(sheet, number);
    } else if (kind == FIELD_AMOUNT && number >= 0 && number <= (double)AMOUNT_MAX) {
        sheet_amount(sheet, (uint64_t)number, unit);
    } else {
        sheet_real(sheet, number, kind == FIELD_COST ? 4 : 0);
    }
}

static void add_field(struct sheet *sheet, const json_t *document, const struct field *field,
                      enum unit unit)
{
    sheet_value(sheet, member_at(document, field->path ? field->path : field->heading), field->kind,
                unit);
}

void print_rows(const json_t *rows, const struct field *fields, enum unit unit)
{
    struct sheet sheet = {0};
    for (; fields[sheet.column_count].heading; sheet.column_count++) {
        sheet_text(&sheet, fields[sheet.column_count].heading);
    }
    bool many = json_is_array(rows);
    for (size_t i = 0; i < (many ? json_array_size(rows) : 1); i++) {
        for (const struct field *field = fields; field->heading; field++) {
            add_field(&sheet, many ? json_array_get(rows, i) : rows, field, unit);
        }
    }
    sheet_print(&sheet);
}

void print_fields(const json_t *document, const struct field *fields, enum unit unit)
{
    struct sheet sheet = {.column_count = 2};
    for (const struct field *field = fields; field->heading; field++) {
        sheet_text(&sheet, field->heading);
        add_field(&sheet, document, field, unit);
        sheet.cells.items[sheet.cells.count - 1].is_text = true; /* all flush left */
    }
    sheet_print(&sheet);
}

void print_line(const char *format, ...)
{
    char text[2 * NAME_LENGTH_MAX] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    utf8_make_printable(text, strlen(text));
    puts(text);
}

void print_warnings_of(const json_t *document)
{
    const json_t *warnings = member_at(document, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        print_warning("%s", text_at(json_array_get(warnings, i), ""));
    }
}
