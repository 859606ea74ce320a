#include <string.h>

#include "api/http/etag.h"
#include "api/http/tokens.h"
#include "api/http/url.h"
#include "solvers/base/memory.h"
#include "tests/unit/support/testing.h"

#define SECRET "0123456789abcdef"

static void a_target_is_split_before_it_is_decoded(void **state)
{
    (void)state;
    char target[] = "/v1/routers/a%2Fb+c?name=%2Fx+y%26z&&delta";
    struct url url;
    struct error err;
    assert_true(url_parse(target, &url, &err));
    assert_string_equal(url.segments[2], "a/b+c");
    assert_string_equal(url_parameter(&url, "name"), "/x y&z");
    assert_string_equal(url_parameter(&url, "delta"), "");
    assert_null(url_parameter(&url, "z"));
    assert_true(url_matches(&url, "/v1/routers/{id}"));
    assert_false(url_matches(&url, "/v1/routers"));
    assert_false(url_matches(&url, "/v1/router/{id}"));
    assert_false(url_matches(&url, "/v1/routers/{id}/table"));
}

static void bad_targets_are_refused(void **state)
{
    (void)state;
    char targets[][40] = {"",
                          "*",
                          "/%",
                          "/%4",
                          "/a%00b",
                          "/?a=%zz",
                          "/1/2/3/4/5/6/7/8/9",
                          "/?a&a&a&a&a&a&a&a&a&a&a&a&a&a&a&a&a"};
    for (size_t i = 0; i < LENGTH_OF(targets); i++) {
        struct url url;
        struct error err;
        assert_false(url_parse(targets[i], &url, &err));
    }
}

static void only_literal_loopback_hosts_count(void **state)
{
    (void)state;
    const char *ours[] = {"localhost", "LOCALHOST:80", "127.0.0.1:7430", "127.9.9.9", "[::1]:1"};
    const char *others[] = {"",          "localhost.example", "127.0.0.1.example",
                            "128.0.0.1", "0.0.0.0",           "[::1",
                            "[::1]x",    "localhost:80@x",    "[::]"};
    for (size_t i = 0; i < LENGTH_OF(ours); i++) {
        assert_true(host_is_loopback(ours[i]));
    }
    for (size_t i = 0; i < LENGTH_OF(others); i++) {
        assert_false(host_is_loopback(others[i]));
    }
}

static void the_newest_tag_of_a_series_is_found(void **state)
{
    (void)state;
    char tag[ETAG_SIZE];
    etag_format((struct edition){0xab, 300}, tag);
    assert_string_equal(tag, "00000000000000ab-12c");
    const char *list = "\"00000000000000ab-2\", W/\"00000000000000ab-12c\",00000000000000ab-7, "
                       "\"00000000000000ac-fff\", \"00000000000000ab--1\"";
    uint64_t number = 0;
    assert_true(etag_newest(list, 0xab, &number));
    assert_int_equal(number, 300);
    assert_false(etag_newest(list, 0xad, &number));
    assert_false(etag_newest(NULL, 0xab, &number));
    assert_true(etag_lists_any(" *"));
    assert_false(etag_lists_any(list));
}

static void tokens_give_their_grants(void **state)
{
    (void)state;
    const char *text = "# Who.\n\n admin a" SECRET " # me\nrouter\tr" SECRET "  New York #2 \r\n";
    struct error err;
    struct tokens *tokens = tokens_parse(text, strlen(text), &err);
    assert_non_null(tokens);
    assert_int_equal(tokens_find(tokens, "a" SECRET, 17)->role, ROLE_ADMIN);
    assert_string_equal(tokens_find(tokens, "r" SECRET, 17)->router, "New York #2");
    assert_null(tokens_find(tokens, "a" SECRET, 16));
    assert_null(tokens_find(tokens, "A" SECRET, 17));
    tokens_free(tokens);
}

static void a_bad_token_file_is_refused_without_quoting_it(void **state)
{
    (void)state;
    const char *cases[][2] = {
        {"\n" SECRET " admin", "line 2: start with a role"},
        {"admin short", "16 to 512"},
        {"router " SECRET, "its id"},
        {"admin " SECRET " r1", "only a router's"},
        {"admin " SECRET "\nread-only " SECRET, "line 2: line 1 has the same token"},
        {"# " SECRET, "no token"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        assert_null(tokens_parse(cases[i][0], strlen(cases[i][0]), &err));
        assert_contains(err.message, cases[i][1]);
        assert_null(strstr(err.message, SECRET));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_target_is_split_before_it_is_decoded),
        cmocka_unit_test(bad_targets_are_refused),
        cmocka_unit_test(only_literal_loopback_hosts_count),
        cmocka_unit_test(the_newest_tag_of_a_series_is_found),
        cmocka_unit_test(tokens_give_their_grants),
        cmocka_unit_test(a_bad_token_file_is_refused_without_quoting_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
