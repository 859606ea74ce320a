#include "solvers/forecast/report.h"

#include <math.h>

#include "solvers/base/utf8.h"
#include "solvers/forecast/stored.h"
#include "solvers/model/topology.h"

enum {
    REPORT_VERSION = 1,
    HAS_HITS = 1,
    HAS_CURVE = 2,
};

struct report *report_new(void)
{
    struct report *report = NEW(struct report);
    report->seconds = NAN;
    report->routers = names_new();
    report->names = names_new();
    return report;
}

void report_free(struct report *report)
{
    if (!report) {
        return;
    }
    names_release(report->routers);
    names_release(report->names);
    free(report->sizes.items);
    free(report->entries.items);
    free(report);
}

uint32_t report_router(struct report *report, const char *id, size_t length)
{
    return names_intern(report->routers, id, length);
}

static bool check_range(const char *field, double value, double most, struct error *err)
{
    if (value >= 0 && value <= most) {
        return true;
    }
    return error_set(err, ERROR_INVALID, "%s is %g; give a number from 0 to %.0f", field, value,
                     most);
}

bool report_add(struct report *report, uint32_t router, const char *name, size_t length,
                double count, uint64_t size, struct error *err)
{
    if (!name_check(name, length, err) || !check_range("a count", count, REPORT_COUNT_MAX, err)) {
        return false;
    }
    if (size > AMOUNT_MAX) {
        return check_range("a size", (double)size, AMOUNT_MAX, err);
    }
    if (count == 0 && size == 0) {
        return true;
    }
    uint32_t id = names_intern(report->names, name, length);
    if (id == report->sizes.count) {
        VECTOR_PUSH(&report->sizes, size);
    } else if (size > report->sizes.items[id]) {
        report->sizes.items[id] = size;
    }
    if (count > 0) {
        VECTOR_PUSH(&report->entries, (struct report_entry){router, id, count});
    }
    return true;
}

static bool check_reactive(const struct reactive_report *reactive, struct error *err)
{
    if (reactive->has_hits && !check_range("dynamic_hits", reactive->hits, REPORT_COUNT_MAX, err)) {
        return false;
    }
    for (int k = 0; reactive->has_curve && k < REUSE_STEPS; k++) {
        if (!check_range("a number in dynamic_curve", reactive->curve[k], REPORT_COUNT_MAX, err)) {
            return false;
        }
        if (k > 0 && reactive->curve[k] < reactive->curve[k - 1]) {
            return error_set(err, ERROR_INVALID,
                             "dynamic_curve falls at its number %d; give running totals, since a "
                             "larger cache has all the hits of a smaller one",
                             k + 1);
        }
    }
    return true;
}

static bool check_routers(const struct names *routers, struct error *err)
{
    for (uint32_t i = 0; i < names_count(routers); i++) {
        size_t length = names_length(routers, i);
        if (length == 0 || length > NODE_ID_LENGTH_MAX ||
            !utf8_is_printable(names_text(routers, i), length)) {
            return error_set(err, ERROR_INVALID,
                             "\"%.60s\" is no router id; give 1 to %d bytes of UTF-8 without "
                             "control characters",
                             names_text(routers, i), NODE_ID_LENGTH_MAX);
        }
    }
    return true;
}

bool report_check(const struct report *report, struct error *err)
{
    if (!(fabs(report->received) <= 1e15)) {
        return error_set(err, ERROR_INVALID, "a report's time is %g; check the clock",
                         report->received);
    }
    return (isnan(report->seconds) ||
            check_range("seconds", report->seconds, REPORT_SECONDS_MAX, err)) &&
           check_range("age_s", report->age_s, REPORT_SECONDS_MAX, err) &&
           check_reactive(&report->reactive, err) && check_routers(report->routers, err);
}

void reactive_encode(const struct reactive_report *reactive, struct buffer *out)
{
    bytes_put_number(out,
                     (reactive->has_hits ? HAS_HITS : 0) | (reactive->has_curve ? HAS_CURVE : 0));
    if (reactive->has_hits) {
        count_put(out, reactive->hits);
    }
    for (int k = 0; reactive->has_curve && k < REUSE_STEPS; k++) {
        count_put(out, reactive->curve[k]);
    }
}

void report_encode(const struct report *report, struct buffer *out)
{
    bytes_put_number(out, REPORT_VERSION);
    bytes_put_real(out, report->received);
    bytes_put_real(out, report->seconds);
    bytes_put_real(out, report->age_s);
    reactive_encode(&report->reactive, out);
    uint32_t router_count = names_count(report->routers);
    bytes_put_number(out, router_count);
    for (uint32_t i = 0; i < router_count; i++) {
        bytes_put_text(out, names_text(report->routers, i), names_length(report->routers, i));
    }
    bytes_put_number(out, report->sizes.count);
    for (uint32_t i = 0; i < report->sizes.count; i++) {
        bytes_put_text(out, names_text(report->names, i), names_length(report->names, i));
        bytes_put_number(out, report->sizes.items[i]);
    }
    bytes_put_number(out, report->entries.count);
    for (size_t i = 0; i < report->entries.count; i++) {
        const struct report_entry *entry = &report->entries.items[i];
        if (router_count > 1) {
            bytes_put_number(out, entry->router);
        }
        bytes_put_number(out, entry->name);
        count_put(out, entry->count);
    }
}

void reactive_decode(struct bytes_reader *in, struct reactive_report *reactive)
{
    uint32_t flags = bytes_get_below(in, (HAS_HITS | HAS_CURVE) + 1);
    reactive->has_hits = flags & HAS_HITS;
    reactive->has_curve = flags & HAS_CURVE;
    if (reactive->has_hits) {
        reactive->hits = count_get(in);
    }
    for (int k = 0; reactive->has_curve && k < REUSE_STEPS; k++) {
        reactive->curve[k] = count_get(in);
    }
}

static bool decode_texts(struct bytes_reader *in, struct report *report, struct error *err)
{
    size_t length;
    for (size_t i = 0, count = bytes_get_count(in); i < count; i++) {
        const char *id = bytes_get_text(in, &length);
        if (report_router(report, id, length) != i) {
            return false;
        }
    }
    for (size_t i = 0, count = bytes_get_count(in); i < count; i++) {
        const char *name = bytes_get_text(in, &length);
        uint64_t size = bytes_get_number(in);
        if (size > AMOUNT_MAX || !name_check(name, length, err) ||
            names_intern(report->names, name, length) != i) {
            return false;
        }
        VECTOR_PUSH(&report->sizes, size);
    }
    return true;
}

static bool decode_entries(struct bytes_reader *in, struct report *report)
{
    uint32_t router_count = names_count(report->routers);
    size_t count = bytes_get_count(in);
    VECTOR_RESERVE(&report->entries, count);
    for (size_t i = 0; i < count && !in->failed; i++) {
        struct report_entry entry;
        entry.router = router_count == 1 ? 0 : bytes_get_below(in, router_count);
        entry.name = bytes_get_below(in, (uint32_t)report->sizes.count);
        entry.count = count_get(in);
        if (entry.count == 0 || entry.count > REPORT_COUNT_MAX) {
            return false;
        }
        VECTOR_PUSH(&report->entries, entry);
    }
    return !in->failed;
}

struct report *report_decode(const char *bytes, size_t length, struct error *err)
{
    struct bytes_reader in = {.at = bytes, .left = length};
    uint64_t version = bytes_get_number(&in);
    if (version > REPORT_VERSION) {
        error_format(err, ERROR_INVALID,
                     "a stored report was written by a newer release; upgrade this one");
        return NULL;
    }
    struct report *report = report_new();
    report->received = bytes_get_real(&in);
    report->seconds = bytes_get_real(&in);
    report->age_s = bytes_get_real(&in);
    reactive_decode(&in, &report->reactive);
    if (version == REPORT_VERSION && decode_texts(&in, report, err) &&
        decode_entries(&in, report) && in.left == 0 && report_check(report, err)) {
        return report;
    }
    report_free(report);
    error_format(err, ERROR_SYNTAX, "a stored report is damaged; restore the store from a backup");
    return NULL;
}
