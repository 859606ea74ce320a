#include <sys/eventfd.h>
#include <unistd.h>

#include "clients/agent/core/shell.h"
#include "solvers/base/memory.h"
#include "tests/unit/support/testing.h"

static void a_command_may_read_its_input_or_not(void **state)
{
    (void)state;
    struct span input = {NEW_ARRAY(char, 1000000), 1000000};
    struct error err;
    assert_true(shell_run("test $(wc -c) = 1000000", input, 200, -1, &err));
    assert_true(shell_run("true", input, 200, -1, &err));
    free((void *)input.text);
}

static void a_failure_says_how_the_command_ended(void **state)
{
    (void)state;
    struct error err;
    assert_false(shell_run("seq 50000 >&2; exit 4", span_of(""), 200, -1, &err));
    assert_contains(err.message, "exited with 4: ");
    assert_contains(err.message, "49999 50000");
    assert_false(shell_run("kill $$", span_of(""), 200, -1, &err));
    assert_string_equal(err.message, "was ended by signal 15");
    assert_false(shell_run("sleep 1000", span_of(""), 0.05, -1, &err));
    assert_string_equal(err.message, "was killed after 0.05 s");

    int stop_fd = eventfd(1, 0);
    assert_false(shell_run("sleep 1000", span_of(""), 2000, stop_fd, &err));
    assert_contains(err.message, "stopped");
    close(stop_fd);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_command_may_read_its_input_or_not),
        cmocka_unit_test(a_failure_says_how_the_command_ended),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
