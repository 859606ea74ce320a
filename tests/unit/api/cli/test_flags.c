#include <stdlib.h>
#include <string.h>

#include "api/cli/help.h"
#include "solvers/base/memory.h"
#include "tests/unit/support/testing.h"

static bool run(const struct args *args, struct error *err)
{
    (void)args;
    (void)err;
    return true;
}

static const char *const colours[] = {"red", "green", NULL};
static const struct flag outer_flags[] = {
    {"server", FLAG_TEXT, "where to go", "URL", .repeatable = true},
    {"dry-run", FLAG_SWITCH, "change nothing"},
    {0}};
static const struct flag paint_flags[] = {
    {"wall", FLAG_FILE, "what to paint", .required = true, .positional = true},
    {"colour", FLAG_CHOICE, "the paint", .preset = "red", .choices = colours},
    {"coats", FLAG_INTEGER, "how many", .preset = "2", .min = 1, .max = 9},
    {"tilt", FLAG_REAL, "the angle"},
    {0}};
static const struct command paint = {"paint", "Paint a wall", .flags = {paint_flags}, .run = run};
static const struct command *const subcommands[] = {&paint, NULL};
static const struct command program = {"tool", "Do jobs", .flags = {outer_flags},
                                       .environment = "TOOL_", .subcommands = subcommands};

/* The result is good until the next call. */
static struct args *parse(const char *line, struct error *err)
{
    static char text[200];
    static char *words[20];
    int count = 0;
    snprintf(text, sizeof text, "tool %s", line);
    for (char *rest = text; rest;) {
        words[count++] = strsep(&rest, " ");
    }
    return args_parse(&program, count, words, err);
}

static void values_come_from_the_line_or_the_presets(void **state)
{
    (void)state;
    struct error err;
    struct args *args = parse("--server a paint --tilt -1.5 --server=b --dry-run -- --wall", &err);
    assert_ptr_equal(args_command(args), &paint);
    assert_string_equal(args_text(args, "wall"), "--wall");
    assert_string_equal(args_text(args, "colour"), "red");
    assert_int_equal(args_integer(args, "coats"), 2);
    assert_false(args_given(args, "coats"));
    assert_near(args_real(args, "tilt"), -1.5, 0);
    assert_true(args_switch(args, "dry-run"));
    size_t count;
    const char *const *servers = args_list(args, "server", &count);
    assert_int_equal(count, 2);
    assert_string_equal(servers[1], "b");
    assert_null(servers[2]);
    args_free(args);
}

static void the_line_outranks_the_environment(void **state)
{
    (void)state;
    struct error err;
    setenv("TOOL_SERVER", " a  b ", 1);
    setenv("TOOL_DRY_RUN", "true", 1);
    setenv("TOOL_COATS", "5", 1);
    struct args *args = parse("paint w --dry-run=false", &err);
    assert_string_equal(args_list(args, "server", NULL)[1], "b");
    assert_false(args_switch(args, "dry-run"));
    assert_int_equal(args_integer(args, "coats"), 2);
    args_free(args);

    setenv("TOOL_DRY_RUN", "perhaps", 1);
    assert_null(parse("paint w", &err));
    assert_contains(err.message, "TOOL_DRY_RUN must be");
    unsetenv("TOOL_SERVER");
    unsetenv("TOOL_DRY_RUN");
}

static void wrong_usage_names_its_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--dry-run", "a command is needed"},
        {"pain", "did you mean paint?"},
        {"paint", "is required"},
        {"paint w x", "unexpected argument \"x\""},
        {"paint w --color red", "did you mean --colour?"},
        {"paint w --colour blue", "not \"blue\""},
        {"paint w --coats 10", "from 1 to 9"},
        {"paint w --coats 1.5", "a whole number"},
        {"paint w --tilt nan", "not \"nan\""},
        {"paint w --coats 1 --coats 2", "given twice"},
        {"paint w --coats --tilt 1", "--coats needs a value"},
        {"paint w -x", "options start with --"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        assert_null(parse(cases[i][0], &err));
        assert_int_equal(err.kind, ERROR_USAGE);
        assert_contains(err.message, cases[i][1]);
    }
}

static void help_shows_own_and_inherited_flags(void **state)
{
    (void)state;
    struct buffer help = {0};
    command_write_help(&help, &(struct command_path){{&program, &paint}, 2});
    assert_contains(help.data, "Usage: tool paint");
    assert_contains(help.data, "(default: 2)");
    assert_contains(help.data, "--server URL");
    assert_contains(help.data, "TOOL_DRY_RUN");
    buffer_free(&help);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_come_from_the_line_or_the_presets),
        cmocka_unit_test(the_line_outranks_the_environment),
        cmocka_unit_test(wrong_usage_names_its_cause),
        cmocka_unit_test(help_shows_own_and_inherited_flags),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
