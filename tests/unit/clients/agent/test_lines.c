#include "clients/agent/command/stream.h"
#include "clients/agent/nginx/access_log.h"
#include "tests/unit/support/testing.h"

struct example {
    const char *line;
    const char *name; /* "" for a line of no interest, NULL for a bad one */
    uint64_t size;
    bool entered, hit;
};

static void check(line_parser *parse, const struct example *examples, size_t count)
{
    for (const struct example *example = examples; example < examples + count; example++) {
        struct sighting seen;
        struct error err;
        assert_int_equal(parse(span_of(example->line), &seen, &err), example->name != NULL);
        if (example->name && *example->name) {
            assert_string_equal(seen.name, example->name);
            assert_int_equal(seen.size, example->size);
            assert_int_equal(seen.entered, example->entered);
            assert_int_equal(seen.hit, example->hit);
        } else if (example->name) {
            assert_int_equal(seen.length, 0);
        }
    }
}

static void nginx_lines_give_the_whole_size_or_none(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"1.5 client 200 HIT OK 70 \"70\" \"-\" \"/a\\x22\\x5Cx41\\xC3\\xA9\"", "/a\"\\x41é", 70,
         true, true},
        {"1.5 peer 200 MISS OK 70 \"70\" \"-\" \"/a\"", "/a", 70, false, false},
        {"1.5 client 200 -  12 \"70\" \"-\" \"/cut\"", "/cut", 70, true, false},
        {"1.5 client 200 -  12 \"-\" \"-\" \"/cut\"", "/cut", 0, true, false},
        {"1.5 client 200 - OK 82 \"-\" \"-\" \"/chunked\"", "/chunked", 82, true, false},
        {"1.5 client 206 - OK 10 \"10\" \"bytes 0-9/70\" \"/a\"", "/a", 70, true, false},
        {"1.5 client 206 - OK 10 \"10\" \"bytes 0-9/*\" \"/a\"", "/a", 0, true, false},
        {"1.5 client 206 - OK 300 \"300\" \"-\" \"/ranges\"", "/ranges", 0, true, false},
        {"1.5 client 304 HIT OK 0 \"70\" \"-\" \"/a\"", "/a", 0, true, true},
        {"1.5 client 502 - OK 150 \"-\" \"-\" \"/a\"", "/a", 0, true, false},
        {"1.5 client 200 - OK 1 \"99999999999999999999\" \"-\" \"/a\"", "/a", 0, true, false},
        {"1.5 client 404 - OK 150 \"150\" \"-\" \"/a\"", "", 0, false, false},
        {"1.5 client 200 - OK 1 \"1\" \"-\" \"/\\xE9\"", NULL, 0, false, false},
        {"1.5 client 200 - OK 1 \"1\" \"-\" \"/\\x00\"", NULL, 0, false, false},
        {"1.5 client 200 - OK 1 \"1\" \"-\" \"/torn", NULL, 0, false, false},
        {"::1 - - [01/Jan/2026:00:00:00 +0000] \"GET / HTTP/1.1\" 200 1 \"-\" \"x\"", NULL, 0,
         false, false},
    };
    check(access_log_parse_line, examples, LENGTH_OF(examples));
}

static void stream_lines_have_a_name_and_may_have_more(void **state)
{
    (void)state;
    static const struct example examples[] = {
        {"a name, with spaces", "a name, with spaces", 0, true, false},
        {"\xEF\xBB\xBF/a\t1e3", "/a", 1000, true, false},
        {"/a\t\tpeer\thit", "/a", 0, false, true},
        {"  ", "", 0, false, false},
        {"/a\t-5", NULL, 0, false, false},
        {"/a\t5\thot", NULL, 0, false, false},
        {"\t5", NULL, 0, false, false},
    };
    check(stream_parse_line, examples, LENGTH_OF(examples));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nginx_lines_give_the_whole_size_or_none),
        cmocka_unit_test(stream_lines_have_a_name_and_may_have_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
