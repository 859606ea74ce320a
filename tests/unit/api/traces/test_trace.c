#include <inttypes.h>

#include "api/traces/trace.h"
#include "solvers/base/buffer.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/testing.h"

#define TEXT(literal) ((struct span){(literal), sizeof(literal) - 1})
#define LINE(second, request) "h - - [01/Jan/1970:00:00:" second " +0000] \"" request "\" 200 5"

/* What the last call of read_files() found. */
static struct reading {
    struct buffer records; /* each as "time router name size;" */
    struct trace_counts counts;
    struct error err;
} got;

/* Logs enter at a, unless `spread`. */
static void read_files(const struct span *files, size_t count, bool spread)
{
    struct topology *topology = build_topology(UNIT_ITEMS, "a b c o island", "a-b b-c c-o", "o");
    struct node b = {.id = "b", .labels = &(struct label){"name", "Bern"}, .label_count = 1};
    assert_true(topology_set_node(topology, 1, &b, &got.err));
    topology_finish(topology);
    struct trace *trace = trace_new(topology, &(uint32_t){0}, !spread);
    got.records.length = 0;
    buffer_puts(&got.records, "");
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = trace_add(trace, source_from_memory(files[i].text, files[i].length, SOURCE_UNLIMITED),
                       "file", &got.err);
    }
    for (struct trace_record record; ok && trace_next(trace, &record, &got.err);) {
        buffer_printf(&got.records, "%.10g %s %.*s %" PRIu64 ";", record.time,
                      topology->nodes[record.router].id, SPAN_SHOWN(record.name), record.size);
    }
    got.counts = *trace_counts(trace);
    trace_free(trace);
    topology_release(topology);
}

static void assert_reads(struct span file, const char *records, uint64_t unreadable)
{
    read_files(&file, 1, false);
    assert_int_equal(got.err.kind, ERROR_NONE);
    assert_string_equal(got.records.data, records);
    assert_int_equal(got.counts.unreadable, unreadable);
}

static void reads_csv_however_it_was_saved(void **state)
{
    (void)state;
    const char *records = "1.5 a /é 1000;2 b /y 0;";
    assert_reads(TEXT("time,router,name,size\n1.5,a,/é,1000\n2,b,/y,-"), records, 0);
    assert_reads(TEXT("Requests\r\n\r\nName; Size ;ROUTER;Time\r\n/\xE9;1e3;a;1,5\r\n;;;\r\n"
                      "\"/y\";;Bern;1970-01-01T00:00:02Z\r\n"),
                 records, 0);
}

static void a_bad_row_costs_only_itself(void **state)
{
    (void)state;
    assert_reads(TEXT("time,router,name\n1,a,/é\nsoon,a,/x\n2,a,\"/open\n3,a,/y\n4,z,/x\n5,a,\n"
                      "6,a,/\xFF\n7,a,/\0x\n8,a,/x,9\n9,a,\"/z\"\n10,a"),
                 "1 a /é 0;3 a /y 0;9 a /z 0;", 8);
    assert_contains(got.counts.first_unreadable, "file: line 3, time: ");
    assert_contains(got.counts.first_unreadable, "soon,a,/x");
}

static void two_stray_quotes_do_not_swallow_the_rows_between(void **state)
{
    (void)state;
    assert_reads(TEXT("time,router,name\n1,a,\"/x\n2,a,/y\n3,a,/z\"\n"), "2 a /y 0;3 a /z\" 0;", 1);
}

static void reads_an_untidy_log(void **state)
{
    (void)state;
    struct buffer log = {0};
    memset(buffer_reserve(&log, 200000), 0, 200000);
    log.length = 200000;
    buffer_puts(&log, LINE("02", "GET /\\xC3\\xA9") "\n\n" LINE("01", "HEAD /\\xE9") "\r\n");
    buffer_puts(&log, LINE("03", "POST /form") "\n" LINE("03", "-") "\n\033[2Jjunk\n");
    buffer_printf(&log, "%*sx\n" LINE("04", "GET /z") "\nh - - [01/Ja", 3 << 20, "");
    assert_reads((struct span){log.data, log.length}, "2 a /é 5;2 a /\\xE9 5;4 a /z 5;", 3);
    assert_int_equal(got.counts.uncacheable, 2);
    assert_contains(got.counts.first_unreadable, "line 6: ");
    assert_contains(got.counts.first_unreadable, "?[2Jjunk");
    buffer_free(&log);
}

static void a_client_keeps_its_router_and_all_routers_get_clients(void **state)
{
    (void)state;
    struct buffer log = {0};
    for (int i = 0; i < 600; i++) {
        buffer_printf(&log, "%d" LINE("01", "GET /") "\n", i % 300);
    }
    read_files(&(struct span){log.data, log.length}, 1, true);
    struct span half = {got.records.data, got.records.length / 2};
    assert_memory_equal(half.text, half.text + half.length, half.length);
    for (const char *router = "abc"; *router; router++) {
        assert_in_range(span_count(half, *router), 75, 125);
    }
    assert_int_equal(span_count(half, 'o') + span_count(half, 'i'), 0);
    buffer_free(&log);
}

static void files_are_merged_by_time(void **state)
{
    (void)state;
    read_files((struct span[]){TEXT("time,router,name\n2,b,/2\n3,b,/3\n9,b,/9\n"), TEXT(""),
                               TEXT(LINE("01", "GET /1") "\n" LINE("04", "GET /4"))},
               3, false);
    assert_string_equal(got.records.data, "1 a /1 5;2 b /2 0;3 b /3 0;4 a /4 5;9 b /9 0;");
}

static void one_absurd_time_does_not_stop_the_clock(void **state)
{
    (void)state;
    struct buffer csv = {0};
    buffer_puts(&csv, "time,router,name\n");
    for (int i = 0; i <= 300; i++) {
        buffer_printf(&csv, "%d,a,/%d\n", i == 50 ? 1000000 : i, i);
    }
    read_files(&(struct span){csv.data, csv.length}, 1, false);
    assert_contains(got.records.data, ";1000150 a /300 0;");
    assert_int_equal(got.counts.steps_back, 1);
    buffer_free(&csv);
}

static void a_trace_of_no_use_is_refused_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "no requests"},
        {"time,router,name\n", "no requests"},
        {LINE("01", "PUT /x"), "no GET or HEAD requests"},
        {"time,name\n1,/x\n", "no column \"router\""},
        {"time,router,name\n1,r9,/x\n", "line 2, router: the topology has no node \"r9\""},
        {"\x1F\x8B\x08", "gzip"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        read_files((struct span[]){span_of(cases[i][0])}, 1, false);
        assert_int_not_equal(got.err.kind, ERROR_NONE);
        assert_contains(got.err.message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_csv_however_it_was_saved),
        cmocka_unit_test(a_bad_row_costs_only_itself),
        cmocka_unit_test(two_stray_quotes_do_not_swallow_the_rows_between),
        cmocka_unit_test(reads_an_untidy_log),
        cmocka_unit_test(a_client_keeps_its_router_and_all_routers_get_clients),
        cmocka_unit_test(files_are_merged_by_time),
        cmocka_unit_test(one_absurd_time_does_not_stop_the_clock),
        cmocka_unit_test(a_trace_of_no_use_is_refused_with_the_cause),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    buffer_free(&got.records);
    return failures;
}
