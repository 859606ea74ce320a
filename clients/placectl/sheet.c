#include "clients/placectl/sheet.h"

#include <assert.h>
#include <math.h>

#include "api/json/write.h"
#include "api/text/csv.h"
#include "clients/placectl/output.h"
#include "solvers/base/utf8.h"

static void add_text(struct sheet *sheet, struct span text)
{
    char *shown = mem_text(text.text, text.length);
    utf8_make_printable(shown, text.length);
    VECTOR_PUSH(&sheet->cells, (struct sheet_cell){shown, NAN, true});
}

struct sheet sheet_new(const char *headings)
{
    struct sheet sheet = {0};
    struct span rest = span_of(headings);
    do {
        add_text(&sheet, span_cut(&rest, ','));
    } while (rest.length > 0);
    sheet.column_count = sheet.cells.count;
    return sheet;
}

void sheet_text(struct sheet *sheet, const char *text)
{
    add_text(sheet, span_of(text));
}

static void add_figure(struct sheet *sheet, double value, struct buffer *shown)
{
    if (!isfinite(value)) {
        shown->length = 0;
        buffer_puts(shown, "-");
    }
    VECTOR_PUSH(&sheet->cells, (struct sheet_cell){buffer_take(shown), value, false});
}

void sheet_real(struct sheet *sheet, double value, int decimals)
{
    struct buffer shown = {0};
    buffer_printf(&shown, "%.*f", decimals, value);
    add_figure(sheet, value, &shown);
}

void sheet_figure(struct sheet *sheet, double value)
{
    struct buffer shown = {0};
    buffer_printf(&shown, "%.4g", value);
    add_figure(sheet, value, &shown);
}

void sheet_share(struct sheet *sheet, double value)
{
    struct buffer shown = {0};
    buffer_printf(&shown, "%.2f%%", 100 * value);
    add_figure(sheet, value, &shown);
}

void sheet_amount(struct sheet *sheet, uint64_t amount, enum unit unit)
{
    struct buffer shown = {0};
    (unit == UNIT_BYTES ? amount_write_bytes : number_write_whole)(&shown, amount);
    add_figure(sheet, (double)amount, &shown);
}

void sheet_free(struct sheet *sheet)
{
    for (size_t i = 0; i < sheet->cells.count; i++) {
        free(sheet->cells.items[i].shown);
    }
    free(sheet->cells.items);
    *sheet = (struct sheet){0};
}

static int width_of(const char *text)
{
    int width = 0;
    for (; *text; text++) {
        width += (*text & 0xC0) != 0x80;
    }
    return width;
}

struct column {
    int width;
    bool has_figures; /* and so is set flush right */
};

void sheet_print(struct sheet *sheet)
{
    size_t count = sheet->column_count;
    assert(sheet->cells.count % count == 0);
    struct column *columns = NEW_ARRAY(struct column, count);
    for (size_t i = 0; i < sheet->cells.count; i++) {
        struct column *column = &columns[i % count];
        int width = width_of(sheet->cells.items[i].shown);
        column->width = width > column->width ? width : column->width;
        column->has_figures |= !sheet->cells.items[i].is_text;
    }
    struct buffer out = {0};
    for (size_t i = 0; i < sheet->cells.count; i++) {
        const struct column *column = &columns[i % count];
        const char *shown = sheet->cells.items[i].shown;
        int padding = column->width - width_of(shown);
        int before = column->has_figures ? padding : 0;
        buffer_printf(&out, "%*s%s%*s", before, "", shown, padding - before + 2, "");
        if (i % count == count - 1) {
            while (out.length > 0 && out.data[out.length - 1] == ' ') {
                out.length--;
            }
            buffer_puts(&out, "\n");
        }
    }
    print_buffer(&out);
    free(columns);
    sheet_free(sheet);
}

/* Spreadsheets run a cell that starts like a formula, unless an apostrophe comes first. */
static void write_csv_text(struct buffer *out, const char *text)
{
    struct buffer field = {0};
    buffer_printf(&field, "%s%s", *text && strchr("=+-@", *text) ? "'" : "", text);
    csv_write_field(out, (struct span){field.data, field.length});
    buffer_free(&field);
}

void sheet_print_csv(struct sheet *sheet)
{
    assert(sheet->cells.count % sheet->column_count == 0);
    struct buffer out = {0};
    for (size_t i = 0; i < sheet->cells.count; i++) {
        const struct sheet_cell *cell = &sheet->cells.items[i];
        if (cell->is_text) {
            write_csv_text(&out, cell->shown);
        } else if (isfinite(cell->value)) {
            number_write(&out, cell->value);
        }
        buffer_puts(&out, (i + 1) % sheet->column_count == 0 ? "\n" : ",");
    }
    print_buffer(&out);
    sheet_free(sheet);
}

void sheet_print_json(struct sheet *sheet, const char *key)
{
    size_t count = sheet->column_count;
    assert(sheet->cells.count % count == 0);
    struct buffer out = {0};
    buffer_puts(&out, "{");
    json_write_key(&out, key);
    buffer_puts(&out, "[");
    for (size_t i = count; i < sheet->cells.count; i++) {
        const struct sheet_cell *cell = &sheet->cells.items[i];
        if (i % count == 0) {
            json_write_comma(&out);
            buffer_puts(&out, "{");
        }
        json_write_key(&out, sheet->cells.items[i % count].shown);
        if (cell->is_text) {
            json_write_text(&out, cell->shown);
        } else {
            json_write_number(&out, cell->value);
        }
        buffer_puts(&out, i % count == count - 1 ? "}" : "");
    }
    buffer_puts(&out, "]}\n");
    print_buffer(&out);
    sheet_free(sheet);
}
