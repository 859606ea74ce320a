#include <string.h>

#include "clients/lib/outbox.h"
#include "clients/lib/placementd-client.h"
#include "clients/lib/state.h"
#include "tests/unit/support/testing.h"

static void misuse_fails_with_its_cause(void **state)
{
    (void)state;
    struct pdc_client *client = pdc_new();
    assert_int_equal(pdc_count(client, "/a", 2, 1, 0), -1);
    assert_contains(pdc_error(), "after pdc_start()");
    assert_int_equal(pdc_set(client, "colour", "red"), -1);
    assert_contains(pdc_error(), "no option \"colour\"");
    assert_int_equal(pdc_set(client, "report-interval", "0"), -1);
    assert_contains(pdc_error(), "from 0.01 to 3600");
    assert_int_equal(pdc_set(client, "follow", "table,plan"), -1);
    assert_int_equal(pdc_start(client), -1);
    assert_contains(pdc_error(), "no router");
    assert_int_equal(pdc_set(client, "router", "r1"), 0);
    assert_int_equal(pdc_start(client), -1);
    assert_contains(pdc_error(), "no controller");
    assert_int_equal(pdc_set(client, "controller", "http://me:secret@127.0.0.1:1"), 0);
    assert_int_equal(pdc_start(client), -1);
    assert_contains(pdc_error(), "give a token instead");
    assert_null(strstr(pdc_error(), "secret"));
    pdc_free(client);
}

static void post(struct outbox *outbox, char digit, double ended)
{
    struct letter letter = {.ended = ended};
    memset(letter.key, digit, LETTER_KEY_LENGTH);
    buffer_puts(&letter.body, "0123456789");
    outbox_add(outbox, letter);
}

static void the_backlog_is_bounded_in_bytes_and_in_age(void **state)
{
    (void)state;
    struct outbox outbox = {0};
    for (int i = 0; i < 5; i++) {
        post(&outbox, (char)('0' + i), i);
    }
    assert_int_equal(outbox_trim(&outbox, 50, 5), 0);
    assert_int_equal(outbox_trim(&outbox, 39, 5), 2);
    assert_int_equal(outbox_trim(&outbox, 50, 2.5 + LETTER_AGE_MAX_S), 1);
    assert_int_equal(outbox_trim(&outbox, 0, 5), 1);
    assert_int_equal(outbox.letters.items[0].key[0], '4');
    outbox_free(&outbox);
}

static void stored_state_is_refused_if_any_byte_is_wrong(void **state)
{
    (void)state;
    struct outbox outbox = {0};
    struct buffer payload = {0};
    struct buffer file = {0};
    struct error err;
    post(&outbox, 'a', 1);
    outbox_encode(&outbox, &payload);
    outbox_free(&outbox);
    state_wrap(&file, "r1", &payload);

    struct bytes_reader whole = {file.data, file.length, false};
    struct bytes_reader in = whole;
    assert_true(state_unwrap(&in, "r1", &err) && outbox_decode(&outbox, &in));
    assert_int_equal(outbox.bytes, 10);
    in = whole;
    assert_false(state_unwrap(&in, "r2", &err));
    assert_contains(err.message, "belongs to the router \"r1\"");
    for (size_t i = 0; i < file.length; i++) {
        in = whole;
        file.data[i] ^= 1;
        assert_false(state_unwrap(&in, "r1", &err));
        file.data[i] ^= 1;
    }
    outbox_free(&outbox);
    buffer_free(&payload);
    buffer_free(&file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(misuse_fails_with_its_cause),
        cmocka_unit_test(the_backlog_is_bounded_in_bytes_and_in_age),
        cmocka_unit_test(stored_state_is_refused_if_any_byte_is_wrong),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
