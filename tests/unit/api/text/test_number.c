#include "api/text/references.h"
#include "api/text/timestamp.h"
#include "solvers/base/hash.h"
#include "solvers/base/memory.h"
#include "tests/unit/support/testing.h"

static void numbers_are_read_as_people_write_them(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        enum decimal_mark mark;
        double value;
    } cases[] = {
        {"17", DECIMAL_USUAL, 17},
        {" +17.0 ", DECIMAL_UNKNOWN, 17},
        {"1e3", DECIMAL_USUAL, 1000},
        {"1,5E+03", DECIMAL_UNKNOWN, 1500},
        {"0,125", DECIMAL_USUAL, 0.125},
        {"-.5", DECIMAL_USUAL, -0.5},
        {"1,234,567", DECIMAL_USUAL, 1234567},
        {"1.234,5", DECIMAL_UNKNOWN, 1234.5},
        {"1'234", DECIMAL_UNKNOWN, 1234},
        {"1\u00A0234", DECIMAL_UNKNOWN, 1234},
        {"1.234", DECIMAL_USUAL, 1.234},
        {"1.234", DECIMAL_COMMA, 1234},
        {"1,234", DECIMAL_POINT, 1234},
        {"1,234", DECIMAL_COMMA, 1.234},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        double value;
        assert_true(number_parse(span_of(cases[i].text), cases[i].mark, &value, &err));
        assert_near(value, cases[i].value, 0);
    }
}

static void what_is_no_number_or_two_is_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"1,234", "ambiguous"},  {"1.234", "ambiguous"},   {"", "empty"},
        {"nan", "not a number"}, {"inf", "not a number"},  {"0x10", "not a number"},
        {"1e", "not a number"},  {"1 23", "not a number"}, {"1e999", "too large"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        double value;
        assert_false(number_parse(span_of(cases[i][0]), DECIMAL_UNKNOWN, &value, &err));
        assert_contains(err.message, cases[i][1]);
    }
}

static void written_numbers_read_back_exactly(void **state)
{
    (void)state;
    for (uint64_t i = 0; i < 20000; i++) {
        uint64_t bits = hash_mix(i);
        double value = i % 2 ? ldexp((double)(bits >> 11), (int)(bits % 200) - 150)
                             : (double)(bits % 100000000) / 1000;
        struct buffer text = {0};
        number_write(&text, value);
        struct error err;
        double again;
        assert_true(number_parse(span_of(text.data), DECIMAL_POINT, &again, &err));
        assert_near(again, value, 0);
        assert_near(strtod(text.data, NULL), value, 0);
        buffer_free(&text);
    }
}

static void amounts_take_byte_units(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        uint64_t amount;
        bool in_bytes;
    } cases[] = {{"20", 20, false},           {"1e3", 1000, false},   {"20GB", 20000000000, true},
                 {"512MiB", 512 << 20, true}, {"1,5 kb", 1500, true}, {"7 B", 7, true}};
    struct error err;
    uint64_t amount;
    bool in_bytes;
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        assert_true(amount_parse(span_of(cases[i].text), DECIMAL_USUAL, &amount, &in_bytes, &err));
        assert_int_equal(amount, cases[i].amount);
        assert_int_equal(in_bytes, cases[i].in_bytes);
    }
    static const char *const refused[] = {"-1", "1.5", "20G", "GB", "1e17", "99PiB"};
    for (size_t i = 0; i < LENGTH_OF(refused); i++) {
        assert_false(amount_parse(span_of(refused[i]), DECIMAL_USUAL, &amount, NULL, &err));
    }
}

static void times_are_epoch_or_iso_8601(void **state)
{
    (void)state;
    static const char *const billennium[] = {
        "1000000000",
        "1e9",
        "1000000000000",
        "1000000000000000000",
        "2001-09-09T01:46:40Z",
        "2001-09-09 01:46:40",
        "20010909T014640Z",
        "2001-09-09T03:46:40.000+02:00",
        "2001-09-08T21:46:40-0400",
    };
    struct error err;
    double seconds;
    for (size_t i = 0; i < LENGTH_OF(billennium); i++) {
        assert_true(timestamp_parse(span_of(billennium[i]), DECIMAL_USUAL, &seconds, &err));
        assert_near(seconds, 1e9, 0);
    }
    char text[TIMESTAMP_SIZE];
    assert_string_equal(timestamp_format(1e9, text), "2001-09-09T01:46:40Z");
    static const char *const refused[] = {"01/02/2024", "2023-02-29", "2024-01-01T25:00", "-1"};
    for (size_t i = 0; i < LENGTH_OF(refused); i++) {
        assert_false(timestamp_parse(span_of(refused[i]), DECIMAL_USUAL, &seconds, &err));
    }
}

static void character_references_are_resolved(void **state)
{
    (void)state;
    struct buffer out = {0};
    references_resolve(&out, span_of("&#233;&#x1F600;&yuml;&lt; AT&T; &#0;&#xD800;&;&"));
    assert_string_equal(out.data, "\u00E9\U0001F600\u00FF< AT&T; &#0;&#xD800;&;&");
    buffer_free(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_read_as_people_write_them),
        cmocka_unit_test(what_is_no_number_or_two_is_refused),
        cmocka_unit_test(written_numbers_read_back_exactly),
        cmocka_unit_test(amounts_take_byte_units),
        cmocka_unit_test(times_are_epoch_or_iso_8601),
        cmocka_unit_test(character_references_are_resolved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
