#include "api/json/fields.h"
#include "api/json/read.h"
#include "api/json/write.h"
#include "tests/unit/support/testing.h"

static json_t *parse(const char *text, size_t memory_limit, struct error *err)
{
    return json_parse(text, strlen(text), memory_limit, err);
}

static void documents_are_written_briefly_and_exactly(void **state)
{
    (void)state;
    struct error err;
    json_t *value = parse("\xEF\xBB\xBF{\"a\": [0.1, 17.0, -3, null], \"b\\n\": \"\\\"\\u0001\"}",
                          JSON_MEMORY_SMALL, &err);
    struct buffer out = {0};
    json_write(&out, value);
    json_write_text(&out, "\xFF");
    assert_string_equal(out.data, "{\"a\":[0.1,17,-3,null],\"b\\n\":\"\\\"\\u0001\"}\"\\ufffd\"");
    buffer_free(&out);
    json_decref(value);
}

static void documents_are_bounded_before_they_are_loaded(void **state)
{
    (void)state;
    struct error err;
    struct buffer text = {0};
    for (int i = 0; i <= JSON_DEPTH_MAX; i++) {
        buffer_puts(&text, "[");
    }
    assert_null(parse(text.data, JSON_MEMORY_SMALL, &err));
    assert_int_equal(err.kind, ERROR_TOO_LARGE);
    assert_contains(err.message, "nested");

    text.length = 1;
    for (int i = 0; i < 10000; i++) {
        buffer_puts(&text, "{},");
    }
    buffer_puts(&text, "0]");
    assert_null(parse(text.data, 1 << 20, &err));
    assert_contains(err.message, "too many values");
    buffer_free(&text);

    assert_null(parse("{\"a\": 1,\n\"a\": 2}", JSON_MEMORY_SMALL, &err));
    assert_contains(err.message, "line 2");
    assert_contains(err.message, "duplicate");
}

static void fields_are_typed_and_named_in_errors(void **state)
{
    (void)state;
    struct error err;
    json_t *object = parse("{\"whole\": 17.0, \"half\": 0.5, \"bytes\": \"2kB\", \"none\": null}",
                           1 << 20, &err);
    uint64_t value = 3;
    assert_true(json_get_whole(object, "none", 100, &value, &err));
    assert_int_equal(value, 3);
    assert_true(json_get_whole(object, "whole", 100, &value, &err));
    assert_int_equal(value, 17);
    assert_true(json_get_amount(object, "bytes", &value, NULL, &err));
    assert_int_equal(value, 2000);
    assert_false(json_get_whole(object, "whole", 16, &value, &err));
    assert_false(json_get_whole(object, "half", 100, &value, &err));
    assert_contains(err.message, "\"half\" must be a whole number");
    assert_false(json_only(object, (const char *const[]){"whole", "half", NULL}, &err));
    assert_string_equal(err.message, "the field \"bytes\" is unknown; use whole or half");
    json_decref(object);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(documents_are_written_briefly_and_exactly),
        cmocka_unit_test(documents_are_bounded_before_they_are_loaded),
        cmocka_unit_test(fields_are_typed_and_named_in_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
