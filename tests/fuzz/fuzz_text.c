/* Links: pd_text */
/* A source gives clean UTF-8 or an error, and numbers read back as they are written. */
#include <math.h>

#include "api/text/csv.h"
#include "api/text/references.h"
#include "api/text/timestamp.h"
#include "solvers/base/memory.h"
#include "solvers/base/utf8.h"
#include "tests/fuzz/fuzz.h"

static void read_field(struct span field)
{
    struct error err;
    struct buffer written = {0};
    double value;
    double again;
    uint64_t amount;
    if (number_parse(field, DECIMAL_UNKNOWN, &value, &err)) {
        number_write(&written, value);
        assert(number_parse(span_of(written.data), DECIMAL_POINT, &again, &err) && again == value);
    }
    assert(!amount_parse(field, DECIMAL_COMMA, &amount, NULL, &err) || amount <= 1ULL << 53);
    assert(!timestamp_parse(field, DECIMAL_USUAL, &value, &err) || isfinite(value));
    references_resolve(&written, field);
    assert(utf8_is_valid(written.data, written.length));
    buffer_free(&written);
}

static void read_table(struct source *source)
{
    static const struct csv_column columns[] = {{"name", false, "url"}, {"count", true, NULL}};
    struct error err;
    struct csv *csv = csv_open(source, columns, LENGTH_OF(columns), &err);
    for (const struct span *row; csv && (row = csv_next(csv, &err));) {
        double count;
        csv_number(csv, 1, &count, &err);
        read_field(row[0]);
        read_field(row[1]);
    }
    csv_close(csv);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    struct source *source = source_from_memory(data, size, 1 << 20);
    if (source_want_all(source, &err)) {
        struct span text = source_window(source);
        assert(utf8_is_valid(text.text, text.length) && strcspn(text.text, "\r") == text.length);
        read_field(text);
        read_table(source);
    }
    source_close(source);
    return 0;
}
