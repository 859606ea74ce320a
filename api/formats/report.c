#include "api/formats/report.h"

#include "api/formats/counts.h"
#include "api/json/scan.h"

enum {
    ONLY_ROUTER = 0
};

struct reading {
    struct report *report;
    const struct topology *topology; /* for a bulk report */
    unsigned fields_seen;            /* a bit for each row of `fields` */
    size_t curve_length;
};

static bool scan_count(struct json_scanner *scanner, struct span name, void *data,
                       struct error *err)
{
    double count;
    return (json_scan_number(scanner, &count, err) &&
            report_add(data, ONLY_ROUTER, name.text, name.length, count, 0, err)) ||
           error_prefix(err, "\"%.*s\": ", SPAN_SHOWN(name));
}

static bool check_size(double size, struct error *err)
{
    return (size >= 0 && size <= AMOUNT_MAX && size == (double)(int64_t)size) ||
           error_set(err, ERROR_INVALID, "a size is %g; give whole bytes, from 0 to 2^53", size);
}

static bool scan_size(struct json_scanner *scanner, struct span name, void *data, struct error *err)
{
    double size = 0;
    return ((json_scan_null(scanner) || json_scan_number(scanner, &size, err)) &&
            check_size(size, err) &&
            report_add(data, ONLY_ROUTER, name.text, name.length, 0, (uint64_t)size, err)) ||
           error_prefix(err, "\"%.*s\": ", SPAN_SHOWN(name));
}

static bool scan_curve_step(struct json_scanner *scanner, struct span key, void *data,
                            struct error *err)
{
    (void)key;
    struct reading *reading = data;
    size_t step = reading->curve_length++;
    double surplus;
    return json_scan_number(
        scanner, step < REUSE_STEPS ? &reading->report->reactive.curve[step] : &surplus, err);
}

enum field {
    FIELD_COUNTS,
    FIELD_SIZES,
    FIELD_SECONDS,
    FIELD_AGE,
    FIELD_HITS,
    FIELD_CURVE,
};

static const char *const fields[] = {"counts", "sizes",        "seconds",
                                     "age_s",  "dynamic_hits", "dynamic_curve"};

static bool scan_value(struct json_scanner *scanner, enum field field, struct reading *reading,
                       struct error *err)
{
    struct report *report = reading->report;
    if (field == FIELD_COUNTS) {
        return json_scan_object(scanner, scan_count, report, err);
    }
    if (json_scan_null(scanner)) {
        return true;
    }
    switch (field) {
    case FIELD_SIZES:
        return json_scan_object(scanner, scan_size, report, err);
    case FIELD_SECONDS:
        return json_scan_number(scanner, &report->seconds, err);
    case FIELD_AGE:
        return json_scan_number(scanner, &report->age_s, err);
    case FIELD_HITS:
        report->reactive.has_hits = true;
        return json_scan_number(scanner, &report->reactive.hits, err);
    default:
        report->reactive.has_curve = true;
        return json_scan_array(scanner, scan_curve_step, reading, err) &&
               (reading->curve_length == REUSE_STEPS ||
                error_set(err, ERROR_INVALID, "it has %zu numbers; give %d", reading->curve_length,
                          REUSE_STEPS));
    }
}

static bool scan_field(struct json_scanner *scanner, struct span key, void *data, struct error *err)
{
    struct reading *reading = data;
    for (enum field field = 0; field < LENGTH_OF(fields); field++) {
        if (!span_equals(key, span_of(fields[field]))) {
            continue;
        }
        if (reading->fields_seen & 1U << field) {
            return error_set(err, ERROR_INVALID, "\"%s\" is given twice; keep one", fields[field]);
        }
        reading->fields_seen |= 1U << field;
        return scan_value(scanner, field, reading, err) || error_prefix(err, "%s: ", fields[field]);
    }
    return error_set(err, ERROR_INVALID,
                     "the field \"%.*s\" is unknown; a report has counts, and may have sizes, "
                     "seconds, age_s, dynamic_hits and dynamic_curve",
                     SPAN_SHOWN(key));
}

static bool read_json(struct source *source, struct reading *reading, struct error *err)
{
    return source_want_all(source, err) &&
           json_scan_document(source->at, scan_field, reading, err) &&
           (reading->fields_seen & 1U << FIELD_COUNTS ||
            error_set(err, ERROR_INVALID,
                      "\"counts\" is missing; for no traffic, send {\"counts\": {}}"));
}

static bool add_own_row(void *data, const struct count_row *row, struct error *err)
{
    struct report *report = ((struct reading *)data)->report;
    const char *router = names_text(report->routers, ONLY_ROUTER);
    if (row->router.length > 0 && !span_equals(row->router, span_of(router))) {
        return error_set(err, ERROR_INVALID,
                         "the row is of router \"%.*s\", not \"%s\"; send many routers' rows as a "
                         "bulk report",
                         SPAN_SHOWN(row->router), router);
    }
    return report_add(report, ONLY_ROUTER, row->name.text, row->name.length, row->count, row->size,
                      err);
}

static bool add_bulk_row(void *data, const struct count_row *row, struct error *err)
{
    struct reading *reading = data;
    uint32_t known = names_count(reading->report->routers);
    uint32_t router = report_router(reading->report, row->router.text, row->router.length);
    if (router == known && reading->topology &&
        router_find(reading->topology, row->router, err) == NO_ID) {
        return false;
    }
    return report_add(reading->report, router, row->name.text, row->name.length, row->count,
                      row->size, err);
}

/* A title above a table may start with a bracket too, but does not go on as JSON would. */
static bool peek_json(struct source *source, bool *is_json, struct error *err)
{
    char first;
    if (!source_peek(source, &first, err)) {
        return false;
    }
    const char *next = first == '[' ? strchr(source->at, '[') + 1 : NULL;
    *is_json = first == '{' || (next && strchr("{[]\"", next[strspn(next, " \t\n")]));
    return true;
}

static struct report *finish(struct report *report, bool ok, const struct source *source,
                             struct warnings *warnings)
{
    if (!ok) {
        report_free(report);
        return NULL;
    }
    source_warn(source, warnings);
    return report;
}

struct report *report_read(struct source *source, const char *router, struct warnings *warnings,
                           struct error *err)
{
    struct reading reading = {.report = report_new()};
    report_router(reading.report, router, strlen(router));
    bool is_json;
    bool ok = peek_json(source, &is_json, err) &&
              (is_json ? read_json(source, &reading, err)
                       : counts_read(source, false, add_own_row, &reading, warnings, err));
    return finish(reading.report, ok, source, warnings);
}

struct report *report_read_bulk(struct source *source, const struct topology *topology,
                                struct warnings *warnings, struct error *err)
{
    struct reading reading = {.report = report_new(), .topology = topology};
    bool is_json;
    bool ok = peek_json(source, &is_json, err) &&
              (!is_json || error_set(err, ERROR_INVALID,
                                     "line 1: this is JSON, but a bulk report is CSV with the "
                                     "columns router,name,count")) &&
              counts_read(source, true, add_bulk_row, &reading, warnings, err);
    return finish(reading.report, ok, source, warnings);
}
