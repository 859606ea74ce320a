#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "api/cli/log.h"
#include "tests/unit/support/testing.h"

static void a_message_is_one_line_whatever_it_holds(void **state)
{
    (void)state;
    FILE *file = tmpfile();
    int original = dup(STDERR_FILENO);
    dup2(fileno(file), STDERR_FILENO);
    log_set_level("warning");
    log_info("too slight to show");
    log_warning("%s", "größe\nforged\x1b[2J\xff");
    dup2(original, STDERR_FILENO);
    close(original);

    char text[200] = "";
    assert_true(pread(fileno(file), text, sizeof text - 1, 0) > 0);
    assert_string_equal(text + strlen("2026-01-01T00:00:00.000"),
                        "Z warning: größe\\x0Aforged\\x1B[2J\\xFF\n");
    fclose(file);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_message_is_one_line_whatever_it_holds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
