/* Links: pd_forecast */
/* Any bytes as a stored report, and as a checkpoint. What loads must forecast and store again. */
#include <math.h>
#include <string.h>

#include "solvers/forecast/forecast.h"
#include "tests/fuzz/fuzz.h"

static const struct ledger_limits limits = {
    .names = 24, .routers = 6, .name_bytes = 4096, .count_bytes = 512, .entries = 16};

static const struct topology *two_routers(void)
{
    struct topology *topology = topology_new(UNIT_BYTES);
    struct error err;
    topology_add_node(topology, &(struct node){.id = "a", .capacity = 100}, &err);
    topology_add_node(topology, &(struct node){.id = "b", .capacity = 100}, &err);
    topology_finish(topology);
    return topology;
}

static void check_forecast(struct forecast *forecast)
{
    const struct demand *demand = forecast->demand;
    for (size_t i = 0; i < demand->first[demand->name_count]; i++) {
        assert(demand->entries[i].requests > 0 && isfinite(demand->entries[i].requests));
    }
    assert(forecast->fill_weight >= 0 && isfinite(forecast->fill_weight));
    forecast_free(forecast);
}

static void check_ledger(struct ledger *ledger)
{
    const struct topology *topology = two_routers();
    check_forecast(forecast_new(ledger, topology));
    check_forecast(forecast_observed(ledger, topology, 0));
    topology_release(topology);
    assert(ledger_usage(ledger).names <= limits.names);

    struct buffer saved = {0};
    struct error err;
    ledger_save(ledger, &saved);
    struct ledger *again = ledger_load(saved.data, saved.length, &limits, &err);
    assert(again && ledger_usage(again).routers == ledger_usage(ledger).routers);
    ledger_free(again);
    buffer_free(&saved);
}

static void check_stored_form(const struct report *report)
{
    struct buffer first = {0};
    struct buffer second = {0};
    struct error err;
    report_encode(report, &first);
    struct report *again = report_decode(first.data, first.length, &err);
    assert(again);
    report_encode(again, &second);
    assert(first.length == second.length && memcmp(first.data, second.data, first.length) == 0);
    report_free(again);
    buffer_free(&first);
    buffer_free(&second);
}

/* The reports are parted by this text. */
#define NEXT "NEXT"

static void add_reports(struct ledger *ledger, const char *at, const char *end)
{
    for (const char *cut = at; cut <= end; cut++) {
        bool is_last = cut == end;
        if (!is_last && (end - cut < 4 || memcmp(cut, NEXT, 4) != 0)) {
            continue;
        }
        struct error err;
        struct report *report = report_decode(at, (size_t)(cut - at), &err);
        if (report) {
            check_stored_form(report);
            ledger_add(ledger, report);
            report_free(report);
        }
        if (is_last) {
            return;
        }
        at = cut + 4;
        cut += 3;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *bytes = (const char *)data;
    struct error err;
    struct ledger *ledger = ledger_load(bytes, size, &limits, &err);
    if (!ledger) {
        ledger = ledger_new(&limits);
        add_reports(ledger, bytes, bytes + size);
    }
    check_ledger(ledger);
    ledger_free(ledger);
    return 0;
}
