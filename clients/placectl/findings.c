#include "clients/placectl/findings.h"

#include <inttypes.h>

#include "api/json/write.h"
#include "clients/placectl/output.h"
#include "clients/placectl/sheet.h"

enum figure_kind {
    FIGURE_SHARE,
    FIGURE_REAL,
    FIGURE_COUNT,
};

#define FIELD(name) #name, offsetof(struct measures, name)

static const struct figure {
    const char *key; /* in JSON and CSV */
    size_t offset;
    enum figure_kind kind;
    const char *heading; /* in the table; NULL to leave it out there */
} figures[] = {
    {FIELD(requests), FIGURE_COUNT, NULL},
    {FIELD(hit_ratio), FIGURE_SHARE, "hits"},
    {FIELD(byte_hit_ratio), FIGURE_SHARE, "byte hits"},
    {FIELD(mean_cost), FIGURE_REAL, "cost"},
    {FIELD(fill_cost), FIGURE_REAL, "fills"},
    {FIELD(p95_cost), FIGURE_REAL, "p95 cost"},
    {FIELD(no_cache_cost), FIGURE_REAL, NULL},
    {FIELD(mean_hops), FIGURE_REAL, "hops"},
    {FIELD(origin_load), FIGURE_SHARE, "origin"},
    {FIELD(max_link_load), FIGURE_SHARE, "top link"},
    {FIELD(mean_link_load), FIGURE_SHARE, NULL},
    {FIELD(fairness), FIGURE_REAL, "fairness"},
    {FIELD(cache_writes), FIGURE_COUNT, "writes"},
};

static double value_of(const struct result *result, const struct figure *figure)
{
    double value;
    memcpy(&value, (const char *)&result->measures + figure->offset, sizeof value);
    return value;
}

static double speed_of(const struct findings *findings, const struct result *result)
{
    return round((double)findings->counts.requests / result->seconds);
}

static json_t *link_json(const struct topology *topology, uint32_t link)
{
    if (link == NO_ID) {
        return json_null();
    }
    return json_pack("{ss ss}", "source", topology->nodes[topology->links[link].source].id,
                     "target", topology->nodes[topology->links[link].target].id);
}

static json_t *result_json(const struct topology *topology, const struct result *result)
{
    json_t *object = json_pack("{ss sb}", "strategy", result->label, "knows_future",
                               result->strategy->knows_future);
    for (size_t i = 0; i < LENGTH_OF(figures); i++) {
        json_object_set_new(object, figures[i].key,
                            json_number_or_null(value_of(result, &figures[i])));
    }
    json_object_set_new(object, "busiest_link", link_json(topology, result->measures.busiest_link));
    return object;
}

static json_t *trace_json(const struct trace_counts *counts, uint64_t warmup)
{
    return json_pack("{sI sI sI ss? sI}", "requests", (json_int_t)counts->requests, "warmup",
                     (json_int_t)warmup, "unreadable_lines", (json_int_t)counts->unreadable,
                     "first_unreadable", counts->unreadable ? counts->first_unreadable : NULL,
                     "uncacheable_lines", (json_int_t)counts->uncacheable);
}

static void print_json(const struct simulation *simulation, const struct findings *findings,
                       bool timed)
{
    json_t *results = json_array();
    for (size_t i = 0; i < findings->results.count; i++) {
        const struct result *result = &findings->results.items[i];
        json_t *object = result_json(simulation->setup.network->topology, result);
        if (timed) {
            json_object_set_new(object, "requests_per_s",
                                json_number_or_null(speed_of(findings, result)));
        }
        json_array_append_new(results, object);
    }
    json_t *warnings = json_array();
    for (size_t i = 0; i < findings->warnings.count; i++) {
        json_array_append_new(warnings, json_string(findings->warnings.items[i]));
    }
    json_t *document =
        json_pack("{so so so}", "results", results, "trace",
                  trace_json(&findings->counts, simulation->warmup), "warnings", warnings);
    struct buffer out = {0};
    json_write_pretty(&out, document);
    print_buffer(&out);
    json_decref(document);
}

static struct sheet start_sheet(bool csv, bool timed)
{
    struct buffer headings = {0};
    buffer_puts(&headings, csv ? "strategy,knows_future" : "strategy");
    for (size_t i = 0; i < LENGTH_OF(figures); i++) {
        if (csv || figures[i].heading) {
            buffer_printf(&headings, ",%s", csv ? figures[i].key : figures[i].heading);
        }
    }
    if (timed) {
        buffer_puts(&headings, csv ? ",requests_per_s" : ",requests/s");
    }
    struct sheet sheet = sheet_new(headings.data);
    buffer_free(&headings);
    return sheet;
}

static void add_row(struct sheet *sheet, const struct result *result, bool csv)
{
    bool knows_future = result->strategy->knows_future;
    struct buffer label = {0};
    buffer_printf(&label, "%s%s", result->label, knows_future && !csv ? " *" : "");
    sheet_text(sheet, label.data);
    buffer_free(&label);
    if (csv) {
        sheet_text(sheet, knows_future ? "true" : "false");
    }
    for (const struct figure *figure = figures; figure < figures + LENGTH_OF(figures); figure++) {
        if (!csv && !figure->heading) {
            continue;
        }
        double value = value_of(result, figure);
        if (figure->kind == FIGURE_SHARE) {
            sheet_share(sheet, value);
        } else {
            sheet_real(sheet, value, figure->kind == FIGURE_COUNT ? 0 : 3);
        }
    }
}

static void print_notes(const struct simulation *simulation, const struct findings *findings)
{
    const struct measures *first = &findings->results.items[0].measures;
    printf("\n%.0f requests measured, after a warm-up of %" PRIu64
           ". Without caches the cost is %.3f.\n",
           first->requests, simulation->warmup, first->no_cache_cost);
    for (size_t i = 0; i < findings->results.count; i++) {
        if (findings->results.items[i].strategy->knows_future) {
            puts("* knows the future: it was given the whole trace's demand beforehand.");
            break;
        }
    }
}

void print_findings(const struct simulation *simulation, const struct findings *findings,
                    enum findings_form form, bool timed)
{
    if (form == FINDINGS_JSON) {
        print_json(simulation, findings, timed);
        return;
    }
    bool csv = form == FINDINGS_CSV;
    struct sheet sheet = start_sheet(csv, timed);
    for (size_t i = 0; i < findings->results.count; i++) {
        add_row(&sheet, &findings->results.items[i], csv);
        if (timed) {
            sheet_real(&sheet, speed_of(findings, &findings->results.items[i]), 0);
        }
    }
    if (csv) {
        sheet_print_csv(&sheet);
    } else {
        sheet_print(&sheet);
        print_notes(simulation, findings);
    }
}
