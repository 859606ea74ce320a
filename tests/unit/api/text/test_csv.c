#include <zlib.h>

#include "api/text/csv.h"
#include "solvers/base/hash.h"
#include "solvers/base/memory.h"
#include "tests/unit/support/testing.h"

#define BYTES(literal) ((struct span){literal, sizeof(literal) - 1})

static const struct csv_column columns[] = {{"name", false, NULL}, {"count", false, NULL}};

/* "name=count " for every row, or the error. */
static char *read_rows(struct span bytes, size_t limit)
{
    struct error err = {0};
    struct buffer out = {0};
    struct source *source = source_from_memory(bytes.text, bytes.length, limit);
    struct csv *csv = csv_open(source, columns, LENGTH_OF(columns), &err);
    double count;
    for (const struct span *row;
         csv && (row = csv_next(csv, &err)) && csv_number(csv, 1, &count, &err);) {
        buffer_printf(&out, "%.*s=%g ", (int)row[0].length, row[0].text, count);
    }
    if (err.kind != ERROR_NONE) {
        out.length = 0;
        buffer_puts(&out, err.message);
    }
    csv_close(csv);
    source_close(source);
    return buffer_take(&out);
}

static void expect_rows(struct span bytes, const char *expected)
{
    char *rows = read_rows(bytes, SOURCE_UNLIMITED);
    assert_string_equal(rows, expected);
    free(rows);
}

static void expect_error(struct span bytes, size_t limit, const char *part)
{
    char *message = read_rows(bytes, limit);
    assert_contains(message, part);
    free(message);
}

static void append_gzip(struct buffer *out, struct span text)
{
    z_stream stream = {.next_in = (Bytef *)text.text, .avail_in = (uInt)text.length};
    assert_int_equal(deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, 0), Z_OK);
    stream.avail_out = (uInt)deflateBound(&stream, text.length);
    stream.next_out = (Bytef *)buffer_reserve(out, stream.avail_out);
    assert_int_equal(deflate(&stream, Z_FINISH), Z_STREAM_END);
    out->length += stream.total_out;
    deflateEnd(&stream);
}

static void layouts_give_the_same_rows(void **state)
{
    (void)state;
    static const char *const tables[] = {
        "name,count\n/a,1500\n007,0.5\n",
        "name,count\r/a,1500\r007,0.5",
        "\xEF\xBB\xBF\"Name\" , COUNT \r\n \"/a\" , \"1500.0\" \r\n\r\n,\r\n007,.5\r\n\x1A",
        "sep=;\nRequests, by name\n;\ncount;note;name\n1.500;x;/a\n0,5;\"y\nz\";007\n",
        "name\tcount\t\n/a\t1.5e3\t\n# a comment\nname\tcount\t\n007\t0,5\t\n",
        "name,count\n/a,\"1,500\"\n007,0.5\n",
    };
    for (size_t i = 0; i < LENGTH_OF(tables); i++) {
        expect_rows(span_of(tables[i]), "/a=1500 007=0.5 ");
    }
}

static void faults_name_their_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "empty"},
        {"/a,1\n", "there is no header"},
        {"Title\nname,hits\n", "line 2: the header has no column \"count\""},
        {"name,count,Count\n", "two columns"},
        {"name,count\n\"a\nb\",1\n/c,1,5\n", "line 4 has 3 fields"},
        {"name,count\n/a\n", "line 2 has 1 field"},
        {"name,count\n\"/a,1\n", "line 2: a quoted field is never closed"},
        {"name;count\n/a;1.234\n", "line 2, count: \"1.234\" is ambiguous"},
        {"name,count\n/\xC3\xA9,1\n/\xE9,1\n", "line 3: the text is only partly UTF-8"},
        {"PK\3\4", "workbook"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        expect_error(span_of(cases[i][0]), SOURCE_UNLIMITED, cases[i][1]);
    }
    expect_error(BYTES("name,count\n/a\0b,1\n"), SOURCE_UNLIMITED, "line 2: there is a NUL");
}

/* Long enough that every kind of character falls across the end of a block. */
static void written_fields_read_back_across_blocks(void **state)
{
    (void)state;
    static const char *const pieces[] = {"a", ",", "\"", " ", "\u00E9", "\U0001F600", ";", "\n"};
    struct buffer file = {0};
    struct buffer expected = {0};
    buffer_puts(&file, "name,count\r\n");
    for (unsigned row = 0; row < 60000; row++) {
        struct buffer name = {0};
        for (uint64_t bits = hash_mix(row + 1) >> (row % 60) | 1; bits; bits >>= 3) {
            buffer_puts(&name, pieces[bits % LENGTH_OF(pieces)]);
        }
        csv_write_field(&file, span_of(name.data));
        buffer_printf(&file, ",%u\r\n", row);
        buffer_printf(&expected, "%s=%u ", name.data, row);
        buffer_free(&name);
    }
    expect_rows(span_of(file.data), expected.data);
    struct buffer packed = {0};
    append_gzip(&packed, (struct span){file.data, 1001});
    append_gzip(&packed, span_of(file.data + 1001));
    expect_rows((struct span){packed.data, packed.length}, expected.data);
    expect_error((struct span){packed.data, packed.length - 1}, SOURCE_UNLIMITED, "damaged");
    expect_error((struct span){packed.data, packed.length}, file.length - 1, "once unpacked");
    buffer_free(&packed);
    buffer_free(&file);
    buffer_free(&expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(layouts_give_the_same_rows),
        cmocka_unit_test(faults_name_their_line),
        cmocka_unit_test(written_fields_read_back_across_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
