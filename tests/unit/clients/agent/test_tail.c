#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "clients/agent/core/tail.h"
#include "clients/lib/files.h"
#include "solvers/base/rng.h"
#include "tests/unit/support/testing.h"

enum {
    LINES_MAX = 4000
};

/* A log of numbered lines in the working directory, and how often each was seen. */
struct rig {
    char folder[32];
    struct tail *tail;
    int written, rotations;
    unsigned char seen[LINES_MAX];
};

static void note(void *data, struct span line)
{
    struct rig *rig = data;
    assert_int_equal(line.length, 9);
    rig->seen[strtol(line.text + 5, NULL, 10)]++;
}

static void append(const char *path, const char *text)
{
    FILE *file = fopen(path, "ae");
    fputs(text, file);
    fclose(file);
}

static void write_lines(struct rig *rig, const char *path, unsigned count)
{
    for (char line[32]; count > 0; count--) {
        snprintf(line, sizeof line, "line %04d\n", rig->written++);
        append(path, line);
    }
}

static void catch_up(struct rig *rig)
{
    struct error err;
    while (tail_read(rig->tail, clock_wall(), &err) == TAIL_MORE) {
    }
}

static void assert_each_seen_once(struct rig *rig, int first)
{
    catch_up(rig);
    for (int i = 0; i < rig->written; i++) {
        assert_int_equal(rig->seen[i], i >= first);
    }
}

static const char *rotated_name(int number)
{
    static char name[32];
    snprintf(name, sizeof name, "log.%d", number);
    return name;
}

static void rotate(struct rig *rig, bool by_copy)
{
    const char *name = rotated_name(++rig->rotations);
    if (by_copy) {
        struct buffer text = {0};
        struct error err;
        assert_true(file_read("log", &text, &err));
        append(name, text.data);
        assert_int_equal(truncate("log", 0), 0);
        buffer_free(&text);
    } else {
        assert_int_equal(rename("log", name), 0);
        append("log", "");
    }
}

static int set_up(void **state)
{
    struct rig *rig = *state = calloc(1, sizeof *rig);
    snprintf(rig->folder, sizeof rig->folder, "/tmp/tail-XXXXXX");
    return mkdtemp(rig->folder) ? chdir(rig->folder) : -1;
}

static void clear(struct rig *rig)
{
    tail_close(rig->tail);
    for (unlink("log"); rig->rotations > 0; rig->rotations--) {
        unlink(rotated_name(rig->rotations));
    }
    rig->tail = NULL;
    rig->written = 0;
    memset(rig->seen, 0, sizeof rig->seen);
}

static int tear_down(void **state)
{
    struct rig *rig = *state;
    if (rig->tail) {
        clear(rig);
    }
    int result = rmdir(rig->folder);
    free(rig);
    return result;
}

static void only_new_and_whole_lines_count(void **state)
{
    struct rig *rig = *state;
    write_lines(rig, "log", 3);
    append("log", "half of an ol");
    rig->tail = tail_open("log", span_of(""), note, rig, clock_wall());
    append("log", "d line\nline 0");
    catch_up(rig);
    append("log", "003\r\n");
    rig->written++;

    char *endless = calloc(2 * TAIL_LINE_MAX + 10, 1);
    append("log", memset(endless, 'x', 2 * TAIL_LINE_MAX + 9));
    free(endless);
    append("log", "\n");
    write_lines(rig, "log", 2);
    assert_each_seen_once(rig, 3);
}

static void a_missing_log_fails_until_it_appears(void **state)
{
    struct rig *rig = *state;
    struct error err;
    rig->tail = tail_open("log", span_of(""), note, rig, clock_wall());
    assert_int_equal(tail_read(rig->tail, clock_wall(), &err), TAIL_FAILED);
    assert_contains(err.message, "cannot read log");
    write_lines(rig, "log", 2);
    assert_each_seen_once(rig, 0);
}

static void restart(struct rig *rig, struct rng *rng, bool by_copy)
{
    struct buffer bookmark = {0};
    tail_write_bookmark(rig->tail, clock_wall(), &bookmark);
    tail_close(rig->tail);
    for (unsigned times = rng_below(rng, 3); times > 0; times--) {
        write_lines(rig, "log", rng_below(rng, 5));
        rotate(rig, by_copy);
    }
    write_lines(rig, "log", rng_below(rng, 5));
    rig->tail =
        tail_open("log", (struct span){bookmark.data, bookmark.length}, note, rig, clock_wall());
    buffer_free(&bookmark);
}

static void any_order_of_writes_rotations_and_restarts_gives_each_line_once(void **state)
{
    struct rig *rig = *state;
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct rng rng = {seed};
        bool by_copy = seed % 2;
        append("log", "");
        rig->tail = tail_open("log", span_of(""), note, rig, clock_wall());
        for (int step = 0; step < 25; step++) {
            write_lines(rig, "log", rng_below(&rng, 4) * rng_below(&rng, 20));
            unsigned event = rng_below(&rng, 6);
            if (event == 0) {
                rotate(rig, by_copy);
                /* A writer that has not yet reopened. */
                write_lines(rig, by_copy ? "log" : rotated_name(rig->rotations), 2);
            } else if (event == 1) {
                restart(rig, &rng, by_copy);
            } else if (event < 4) {
                catch_up(rig);
            }
        }
        assert_each_seen_once(rig, 0);
        clear(rig);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(only_new_and_whole_lines_count, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_missing_log_fails_until_it_appears, set_up, tear_down),
        cmocka_unit_test_setup_teardown(
            any_order_of_writes_rotations_and_restarts_gives_each_line_once, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
