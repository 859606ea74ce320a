#include <stdio.h>
#include <time.h>

#include "api/traces/access_log.h"
#include "solvers/base/memory.h"
#include "tests/unit/support/testing.h"

#define WHEN "[31/Jan/2026:12:00:00 +0100] "
#define WHEN_S 1769857200

static void assert_span(struct span actual, const char *expected)
{
    char *text = mem_text(actual.text, actual.length);
    assert_string_equal(text, expected);
    free(text);
}

static void reads_what_servers_write(void **state)
{
    (void)state;
    static const struct {
        const char *text, *client, *method, *target;
        uint64_t size;
    } cases[] = {
        {"192.0.2.1 - - " WHEN "\"GET /a HTTP/1.1\" 200 17", "192.0.2.1", "GET", "/a", 17},
        {"2001:db8::1 - jo doe " WHEN "\"HEAD /a?b=[1] HTTP/2.0\" 304 - \"-\" \"x\\\" 200 9\"",
         "2001:db8::1", "HEAD", "/a?b=[1]", 0},
        {"::1 - - " WHEN "\"GET /a b\" 200 1", "::1", "GET", "/a b", 1},
        {"example.org:443 192.0.2.1 - - " WHEN "\"GET / HTTP/1.1\" 200 5", "192.0.2.1", "GET", "/",
         5},
        {"192.0.2.1:5000 - - " WHEN "\"GET / HTTP/1.1\" 200 5", "192.0.2.1:5000", "GET", "/", 5},
        {"h - - " WHEN "\"GET /a\\\" 200 9 HTTP/1.0\" 404 3", "h", "GET", "/a\\\" 200 9", 3},
        {"h - - " WHEN "\"GET /a\"b HTTP/1.0\" 404 3", "h", "GET", "/a\"b", 3},
        {"h - - " WHEN "\"GET /a HTTP/1.1\" 200 8 \"-\" \"Mozi", "h", "GET", "/a", 8},
        {"h - - [2026-01-31T12:00:00+01:00] \"GET /a HTTP/1.1\" 200 8", "h", "GET", "/a", 8},
        {"h - - " WHEN "\"\" 400 0", "h", "", "", 0},
        {"h - - " WHEN "\"\\x16\\x03 \\x01\" 400 0", "h", "", "", 0},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct access_line line;
        struct error err;
        assert_true(access_line_parse(span_of(cases[i].text), &line, &err));
        assert_span(line.client, cases[i].client);
        assert_span(line.method, cases[i].method);
        assert_span(line.target, cases[i].target);
        assert_int_equal(line.size, cases[i].size);
        assert_near(line.time, WHEN_S, 0);
    }
}

static void names_what_is_wrong(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"h - - [31/Jan/20", "does not start"},
        {"h - - " WHEN "\"GET /a HT", "closing quote"},
        {"h - - " WHEN "\"GET /a\" 2000 1", "status"},
        {"h - - " WHEN "\"GET /a\" 200", "size"},
        {"h - - " WHEN "\"GET /a\" 200 99999999999999999999", "size"},
        {"h - - [29/Feb/2100:12:00:00 +0000] \"GET /a\" 200 1", "not a time"},
        {"h - - [01/Foo/2026:12:00:00 +0000] \"GET /a\" 200 1", "not a time"},
        {"h - - [01/Jan/2026:12:00:00 CET] \"GET /a\" 200 1", "not a time"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct access_line line;
        struct error err;
        assert_false(access_line_parse(span_of(cases[i][0]), &line, &err));
        assert_contains(err.message, cases[i][1]);
    }
}

static void times_agree_with_the_c_library(void **state)
{
    (void)state;
    for (time_t local = 0; local < 4500000000; local += 86400 + 61) {
        char text[100];
        struct tm parts;
        strftime(text, sizeof text, "h - - [%d/%b/%Y:%H:%M:%S.25 -0330] \"GET /\" 200 1",
                 gmtime_r(&local, &parts));
        struct access_line line;
        struct error err;
        assert_true(access_line_parse(span_of(text), &line, &err));
        assert_near(line.time, (double)local + 3.5 * 3600 + 0.25, 0);
    }
}

static void both_servers_escapes_give_one_name(void **state)
{
    (void)state;
    struct buffer scratch = {0};
    assert_span(access_log_unescape(span_of("/\\xC3\\xa9\\x22\\x5C"), &scratch), "/é\"\\");
    assert_span(access_log_unescape(span_of("/\\xc3\\xa9\\\"\\\\"), &scratch), "/é\"\\");
    assert_span(access_log_unescape(span_of("/\\q\\x4\\"), &scratch), "/\\q\\x4\\");
    buffer_free(&scratch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_what_servers_write),
        cmocka_unit_test(names_what_is_wrong),
        cmocka_unit_test(times_agree_with_the_c_library),
        cmocka_unit_test(both_servers_escapes_give_one_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
