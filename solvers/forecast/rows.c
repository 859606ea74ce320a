/*
 * A row is the gap to its name, and its cells as one text, so that it can be skipped or copied
 * unread. A cell is the gap to its router, and a count. Gaps and counts are mostly a byte each,
 * which is what lets a ledger hold tens of millions of cells and save them with a copy.
 */
#include "solvers/forecast/rows.h"

#include <math.h>

#include "solvers/base/rng.h"
#include "solvers/forecast/stored.h"

enum {
    ROWS_PER_MARK = 64,
    RADIX_BITS = 11,
    RADIX = 1 << RADIX_BITS,
    MAGNITUDES = 128,
};

void rows_free(struct rows *rows)
{
    buffer_free(&rows->bytes);
    free(rows->marks.items);
    *rows = (struct rows){0};
}

static void put_row(struct rows *rows, uint32_t name, const char *cells, size_t length)
{
    if (rows->count++ % ROWS_PER_MARK == 0) {
        VECTOR_PUSH(&rows->marks, (struct row_mark){rows->next_name, rows->bytes.length});
    }
    bytes_put_number(&rows->bytes, name - rows->next_name);
    bytes_put_text(&rows->bytes, cells, length);
    rows->next_name = name + 1;
}

/* Builds rows a cell at a time. Start it zeroed. */
struct row_writer {
    struct rows rows;
    struct buffer cells;
    uint32_t next_router;
};

static void write_cell(struct row_writer *writer, struct cell cell)
{
    bytes_put_number(&writer->cells, cell.router - writer->next_router);
    count_put(&writer->cells, cell.count);
    writer->next_router = cell.router + 1;
}

static void end_row(struct row_writer *writer, uint32_t name)
{
    if (writer->cells.length > 0) {
        put_row(&writer->rows, name, writer->cells.data, writer->cells.length);
    }
    writer->cells.length = 0;
    writer->next_router = 0;
}

static void replace_rows(struct rows *rows, struct row_writer *writer)
{
    rows_free(rows);
    buffer_free(&writer->cells);
    *rows = writer->rows;
}

static void read_row(struct row_cursor *cursor, uint32_t base)
{
    if (cursor->rest.left == 0) {
        cursor->name = NO_ID;
        return;
    }
    cursor->name = base + bytes_get_below(&cursor->rest, NO_ID - base);
    cursor->cells.at = bytes_get_text(&cursor->rest, &cursor->cells.left);
}

void row_next(struct row_cursor *cursor)
{
    read_row(cursor, cursor->name + 1);
}

struct row_cursor rows_seek(const struct rows *rows, uint32_t name)
{
    if (rows->count == 0) {
        return (struct row_cursor){.name = NO_ID};
    }
    size_t low = 0;
    for (size_t high = rows->marks.count; high - low > 1;) {
        size_t middle = (low + high) / 2;
        *(rows->marks.items[middle].base <= name ? &low : &high) = middle;
    }
    struct row_mark mark = rows->marks.items[low];
    struct row_cursor cursor = {
        .rest = {.at = rows->bytes.data + mark.offset, .left = rows->bytes.length - mark.offset}};
    read_row(&cursor, mark.base);
    while (cursor.name < name) {
        row_next(&cursor);
    }
    return cursor;
}

/* The cell after `previous`; its router is NO_ID past the last. */
static inline struct cell next_cell(struct bytes_reader *in, uint32_t previous)
{
    if (in->left == 0) {
        return (struct cell){NO_ID, 0};
    }
    uint32_t base = previous + 1; /* NO_ID, before the first, wraps to 0 */
    const unsigned char *at = (const unsigned char *)in->at;
    if (in->left >= 2 && (at[0] | at[1]) < 0x80 && at[1] > 0) {
        in->at += 2;
        in->left -= 2;
        return (struct cell){base + at[0], at[1] - 1};
    }
    uint32_t router = base + bytes_get_below(in, NO_ID - base);
    return (struct cell){router, count_get(in)};
}

void row_cells(const struct row_cursor *cursor, cell_list *cells)
{
    struct bytes_reader in = cursor->cells;
    VECTOR_RESERVE(cells, cells->count + in.left / 2);
    for (uint32_t router = NO_ID; in.left > 0;) {
        struct cell cell = next_cell(&in, router);
        cells->items[cells->count++] = cell;
        router = cell.router;
    }
}

static uint64_t entry_key(const struct report_entry *entry, unsigned router_bits)
{
    return (uint64_t)entry->name << router_bits | entry->router;
}

/* A radix sort between the two arrays. Returns the one that ends up in order. */
static struct report_entry *sort_entries(struct report_entry *from, struct report_entry *to,
                                         size_t count)
{
    struct report_entry all = {0};
    for (size_t i = 0; i < count; i++) {
        all.name |= from[i].name;
        all.router |= from[i].router;
    }
    unsigned router_bits = all.router ? 32 - __builtin_clz(all.router) : 0;
    uint64_t largest = entry_key(&all, router_bits);
    for (unsigned shift = 0; shift < 64 && largest >> shift; shift += RADIX_BITS) {
        size_t start[RADIX + 1] = {0};
        for (size_t i = 0; i < count; i++) {
            start[(entry_key(&from[i], router_bits) >> shift) % RADIX + 1]++;
        }
        for (size_t digit = 1; digit < RADIX; digit++) {
            start[digit] += start[digit - 1];
        }
        for (size_t i = 0; i < count; i++) {
            to[start[(entry_key(&from[i], router_bits) >> shift) % RADIX]++] = from[i];
        }
        struct report_entry *sorted = to;
        to = from;
        from = sorted;
    }
    return from;
}

struct rows rows_from_entries(struct report_entry *entries, size_t count)
{
    struct report_entry *spare = NEW_ARRAY(struct report_entry, count);
    const struct report_entry *sorted = sort_entries(entries, spare, count);
    struct row_writer writer = {0};
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        bool row_ends = i + 1 == count || sorted[i + 1].name != sorted[i].name;
        sum += sorted[i].count;
        if (row_ends || sorted[i + 1].router != sorted[i].router) {
            write_cell(&writer, (struct cell){sorted[i].router, sum});
            sum = 0;
        }
        if (row_ends) {
            end_row(&writer, sorted[i].name);
        }
    }
    free(spare);
    buffer_free(&writer.cells);
    return writer.rows;
}

static void merge_cells(struct row_writer *writer, struct bytes_reader left,
                        struct bytes_reader right)
{
    struct cell a = next_cell(&left, NO_ID);
    struct cell b = next_cell(&right, NO_ID);
    while (a.router != NO_ID || b.router != NO_ID) {
        struct cell sum = {a.router < b.router ? a.router : b.router, 0};
        if (a.router == sum.router) {
            sum.count += a.count;
            a = next_cell(&left, a.router);
        }
        if (b.router == sum.router) {
            sum.count += b.count;
            b = next_cell(&right, b.router);
        }
        write_cell(writer, sum);
    }
}

void rows_merge(struct rows *rows, struct rows *more)
{
    if (rows->count == 0) {
        rows_free(rows);
        *rows = *more;
        *more = (struct rows){0};
        return;
    }
    struct row_writer writer = {0};
    struct row_cursor a = rows_seek(rows, 0);
    struct row_cursor b = rows_seek(more, 0);
    while (a.name != NO_ID || b.name != NO_ID) {
        struct row_cursor *first = a.name < b.name ? &a : &b;
        if (a.name == b.name) {
            merge_cells(&writer, a.cells, b.cells);
            end_row(&writer, a.name);
            row_next(&a);
        } else {
            put_row(&writer.rows, first->name, first->cells.at, first->cells.left);
        }
        row_next(first);
    }
    replace_rows(rows, &writer);
    rows_free(more);
}

double rows_renumber(struct rows *rows, const uint32_t *name_map, const uint32_t *router_map)
{
    struct row_writer writer = {0};
    cell_list cells = {0};
    double dropped = 0;
    for (struct row_cursor row = rows_seek(rows, 0); row.name != NO_ID; row_next(&row)) {
        cells.count = 0;
        row_cells(&row, &cells);
        for (size_t i = 0; i < cells.count; i++) {
            struct cell cell = {router_map[cells.items[i].router], cells.items[i].count};
            if (name_map[row.name] == NO_ID || cell.router == NO_ID) {
                dropped += cell.count;
            } else {
                write_cell(&writer, cell);
            }
        }
        end_row(&writer, name_map[row.name]);
    }
    free(cells.items);
    replace_rows(rows, &writer);
    return dropped;
}

/* A power of two that at least half of the counts are below. */
static double small_count_bound(const struct rows *rows, cell_list *cells)
{
    size_t by_magnitude[MAGNITUDES] = {0};
    size_t total = 0;
    for (struct row_cursor row = rows_seek(rows, 0); row.name != NO_ID; row_next(&row)) {
        cells->count = 0;
        row_cells(&row, cells);
        for (size_t i = 0; i < cells->count; i++) {
            int magnitude = cells->items[i].count < 2 ? 0 : ilogb(cells->items[i].count);
            by_magnitude[magnitude < MAGNITUDES ? magnitude : MAGNITUDES - 1]++;
        }
        total += cells->count;
    }
    int magnitude = 0;
    for (size_t below = by_magnitude[0]; 2 * below < total;) {
        below += by_magnitude[++magnitude];
    }
    return ldexp(2, magnitude);
}

/* Leaves 0 in the cells that gave their count away. */
static void pool_small_cells(cell_list *cells, double bound, struct rng *rng)
{
    struct cell *pool = NULL;
    for (size_t i = 0; i < cells->count; i++) {
        struct cell *cell = &cells->items[i];
        if (cell->count >= bound) {
            continue;
        }
        if (!pool || pool->count >= bound) {
            pool = cell;
            continue;
        }
        double sum = pool->count + cell->count;
        struct cell *keeper = rng_unit(rng) * sum < cell->count ? cell : pool;
        pool->count = cell->count = 0;
        pool = keeper;
        pool->count = sum;
    }
}

void rows_blur(struct rows *rows)
{
    struct row_writer writer = {0};
    cell_list cells = {0};
    struct rng rng = {rows->bytes.length};
    double bound = small_count_bound(rows, &cells);
    for (struct row_cursor row = rows_seek(rows, 0); row.name != NO_ID; row_next(&row)) {
        cells.count = 0;
        row_cells(&row, &cells);
        pool_small_cells(&cells, bound, &rng);
        for (size_t i = 0; i < cells.count; i++) {
            if (cells.items[i].count > 0) {
                write_cell(&writer, cells.items[i]);
            }
        }
        end_row(&writer, row.name);
    }
    free(cells.items);
    replace_rows(rows, &writer);
}

static bool cells_are_sound(struct bytes_reader in, uint32_t router_count)
{
    struct cell cell = {NO_ID, 0};
    do {
        cell = next_cell(&in, cell.router);
        if (in.failed || cell.router >= router_count || cell.count == 0) {
            return false;
        }
    } while (in.left > 0);
    return true;
}

bool rows_load(struct rows *rows, const char *bytes, size_t length, uint32_t name_count,
               uint32_t router_count)
{
    struct row_cursor row = {.rest = {.at = bytes, .left = length}};
    for (read_row(&row, 0); row.name != NO_ID; row_next(&row)) {
        if (row.rest.failed || row.name >= name_count ||
            !cells_are_sound(row.cells, router_count)) {
            return false;
        }
        put_row(rows, row.name, row.cells.at, row.cells.left);
    }
    return true;
}
