#include "api/formats/report.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/testing.h"

/* One of router "a", or a bulk report if there is a topology. */
static struct report *read_text(const char *text, const struct topology *topology,
                                struct warnings *warnings, struct error *err)
{
    struct source *source = source_from_memory(text, strlen(text), SOURCE_UNLIMITED);
    struct report *report = topology ? report_read_bulk(source, topology, warnings, err)
                                     : report_read(source, "a", warnings, err);
    source_close(source);
    return report;
}

/* Frees the report. */
static void expect_entries(struct report *report, const char *expected)
{
    assert_non_null(report);
    struct buffer found = {0};
    buffer_puts(&found, "");
    for (size_t i = 0; i < report->entries.count; i++) {
        const struct report_entry *entry = &report->entries.items[i];
        buffer_printf(&found, "%s:%s=%g,%g ", names_text(report->routers, entry->router),
                      names_text(report->names, entry->name), entry->count,
                      (double)report->sizes.items[entry->name]);
    }
    assert_string_equal(found.data, expected);
    buffer_free(&found);
    report_free(report);
}

static void json_and_csv_say_the_same(void **state)
{
    (void)state;
    static const char *const bodies[] = {
        "{\"counts\": {\"/\u00E9\U0001F600\": 17, \"007\": 1000}, \"sizes\": {\"007\": 9}}",
        ("\xEF\xBB\xBF {\"sizes\":{\"007\":9.0,\"/z\":null},\r\n\"seconds\":null,"
         "\"counts\":{\"\\/\\u00e9\\ud83d\\ude00\":17.0,\"007\":1E+3,\"/z\":0}}\n"),
        "name,count,size\n/\u00E9\U0001F600,17,\n007,1e3,9\n",
        "[draft] requests\nrouter;size;count;name\na;-;17,0;/\u00E9\U0001F600\na;9;1000;007\n",
    };
    for (size_t i = 0; i < LENGTH_OF(bodies); i++) {
        struct error err;
        expect_entries(read_text(bodies[i], NULL, NULL, &err),
                       "a:/\u00E9\U0001F600=17,0 a:007=1000,9 ");
    }
}

static void empty_counts_mean_no_traffic(void **state)
{
    (void)state;
    struct error err;
    expect_entries(read_text("{\"counts\": {}}", NULL, NULL, &err), "");
    expect_entries(read_text("name,count\n", NULL, NULL, &err), "");
}

static void a_row_of_totals_earns_a_warning(void **state)
{
    (void)state;
    static const struct {
        const char *body;
        size_t warnings;
    } cases[] = {
        {"name,count\n/a,5\n/b,2\nTotal,7\n", 1},
        {"name,count\n/a,0.1\n/b,0.2\nGRAND TOTAL,0.3\n", 1},
        {"name,count\n/a,5\n/b,2\nTotal,6\n", 0},
        {"name,count\n/a,5\n/b,2\n/c,7\n", 0},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        struct warnings warnings = {0};
        struct report *report = read_text(cases[i].body, NULL, &warnings, &err);
        assert_non_null(report);
        assert_int_equal(report->entries.count, 3);
        assert_int_equal(warnings.count, cases[i].warnings);
        if (warnings.count > 0) {
            assert_contains(warnings.items[0], "line 4");
        }
        warnings_free(&warnings);
        report_free(report);
    }
}

static void times_and_reactive_figures_are_kept(void **state)
{
    (void)state;
    struct error err;
    struct report *report =
        read_text("{\"counts\": {}, \"seconds\": 60, \"age_s\": 2.5, \"dynamic_hits\": 4, "
                  "\"dynamic_curve\": [0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19]}",
                  NULL, NULL, &err);
    assert_true(report_check(report, &err));
    assert_near(report->seconds, 60, 0);
    assert_near(report->age_s, 2.5, 0);
    assert_true(report->reactive.has_hits && report->reactive.has_curve);
    assert_near(report->reactive.hits, 4, 0);
    assert_near(report->reactive.curve[19], 19, 0);
    report_free(report);
}

static void bad_reports_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const struct {
        const char *body;
        enum error_kind kind;
        const char *part;
    } cases[] = {
        {"{\"counts\": {\"/a\": 1,\n\"/b\": -1}}", ERROR_INVALID,
         "line 2, column 9: counts: \"/b\""},
        {"{\"counts\": {\"/a\": 1e16}}", ERROR_INVALID, "from 0 to"},
        {"{\"counts\": {\"/a\": 1e999}}", ERROR_INVALID, "too large"},
        {"{\"counts\": {\"/a\": \"1\"}}", ERROR_INVALID, "must be a number, not a string"},
        {"{\"counts\": {\"/a\\n\": 1}}", ERROR_INVALID, "control character"},
        {"{\"counts\": {\"/a\\u0000\": 1}}", ERROR_INVALID, "control character"},
        {"{\"counts\": {\"\": 1}}", ERROR_INVALID, "empty"},
        {"{\"counts\": {}, \"sizes\": {\"/a\": 1.5}}", ERROR_INVALID, "whole bytes"},
        {"{\"counts\": {}, \"counts\": {}}", ERROR_INVALID, "twice"},
        {"{\"counts\": {}, \"dynamic_curve\": [1]}", ERROR_INVALID, "give 20"},
        {"{\"count\": {}}", ERROR_INVALID, "\"count\" is unknown"},
        {"{}", ERROR_INVALID, "\"counts\" is missing"},
        {"[[[[", ERROR_INVALID, "must be an object"},
        {"{\"counts\": {\"/a\": NaN}}", ERROR_SYNTAX, "NaN"},
        {"{\"counts\": {\"/a\": 01}}", ERROR_SYNTAX, "not valid JSON"},
        {"{\"counts\": {\"/a\": 1,}}", ERROR_SYNTAX, "not valid JSON"},
        {"{\"counts\": {\"\\ud83d\": 1}}", ERROR_SYNTAX, "escape"},
        {"{\"counts\": {\"/a\": 1", ERROR_SYNTAX, "cut short"},
        {"{\"counts\": {}} {", ERROR_SYNTAX, "the end of the text"},
        {"name,count\n/a,1\n/b,-1\n", ERROR_INVALID, "line 3, count"},
        {"router,name,count\nb,/a,1\n", ERROR_INVALID, "line 2: the row is of router \"b\""},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        assert_null(read_text(cases[i].body, NULL, NULL, &err));
        assert_contains(err.message, cases[i].part);
        assert_int_equal(err.kind, cases[i].kind);
    }
}

static void bulk_reports_are_checked_against_the_topology(void **state)
{
    (void)state;
    struct topology *topology = build_topology(UNIT_ITEMS, "a b", "a-b", "b");
    topology_finish(topology);
    struct error err;
    expect_entries(read_text("router,name,count\nb,/x,1\na,/x,2\n", topology, NULL, &err),
                   "b:/x=1,0 a:/x=2,0 ");
    assert_null(read_text("router,name,count\na,/x,1\n\nc,/x,0\n", topology, NULL, &err));
    assert_contains(err.message, "line 4: the topology has no node \"c\"");
    assert_null(read_text("{\"counts\": {}}", topology, NULL, &err));
    assert_contains(err.message, "CSV");
    topology_release(topology);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_and_csv_say_the_same),
        cmocka_unit_test(empty_counts_mean_no_traffic),
        cmocka_unit_test(a_row_of_totals_earns_a_warning),
        cmocka_unit_test(times_and_reactive_figures_are_kept),
        cmocka_unit_test(bad_reports_are_refused_with_the_cause),
        cmocka_unit_test(bulk_reports_are_checked_against_the_topology),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
