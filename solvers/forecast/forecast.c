/*
 * From the ledger to a round's demand: history.h orders the past, tuning.h picks the blend of
 * fading averages that forecast it best, and spread.h writes that blend out for every name.
 */
#include "solvers/forecast/forecast.h"

#include <math.h>

#include "solvers/base/rank.h"
#include "solvers/forecast/spread.h"
#include "solvers/forecast/tuning.h"

static double total_capacity(const struct topology *topology)
{
    double capacity = 0;
    for (uint32_t node = 0; node < topology->node_count; node++) {
        capacity += (double)topology->nodes[node].capacity;
    }
    return capacity;
}

/* The requests for the last name to fit, were all caches one that took the most requested. */
static double marginal_requests(const struct ledger *ledger, const struct topology *topology,
                                const double *totals)
{
    struct heap heap = {0};
    double excess = -total_capacity(topology);
    for (uint32_t name = 0; name < names_count(ledger->names); name++) {
        uint64_t size = topology->unit == UNIT_BYTES ? ledger->sizes.items[name].largest : 1;
        if (totals[name] > 0 && (excess <= 0 || -totals[name] < heap.items[0].value)) {
            heap_push(&heap, (struct ranked){-totals[name], name, 0});
            excess += (double)size;
        }
        while (heap.count > 1) {
            uint32_t least = heap.items[0].id;
            size = topology->unit == UNIT_BYTES ? ledger->sizes.items[least].largest : 1;
            if (excess <= (double)size) {
                break;
            }
            heap_pop(&heap);
            excess -= (double)size;
        }
    }
    double margin = heap.count > 0 ? -heap.items[0].value : 0;
    free(heap.items);
    return margin;
}

static struct blend choose_blend(struct ledger *ledger, const struct topology *topology,
                                 const uint32_t *nodes, const struct history *history,
                                 double *margin)
{
    struct outlook outlook;
    outlook_start(&outlook, history, &blend_prior);
    double *rough = outlook_totals(&outlook, ledger, nodes);
    outlook_end(&outlook);
    *margin = marginal_requests(ledger, topology, rough);
    struct blend blend = blend_tune(ledger, nodes, history, rough, *margin);
    free(rough);
    return blend;
}

/* By node, per interval; NULL if no router has any. */
static struct reactive_report *reactive_by_node(const struct ledger *ledger,
                                                const struct topology *topology,
                                                const uint32_t *nodes, double seconds)
{
    struct reactive_report *reactive = NULL;
    for (uint32_t router = 0; router < ledger->routers.count; router++) {
        const struct router_record *record = &ledger->routers.items[router];
        if (nodes[router] == NO_ID || !(record->reactive.has_hits || record->reactive.has_curve)) {
            continue;
        }
        reactive = reactive ? reactive : NEW_ARRAY(struct reactive_report, topology->node_count);
        struct reactive_report *told = &reactive[nodes[router]];
        double scale = seconds / fmax(record->reactive_seconds, ledger->interval_s);
        *told = record->reactive;
        told->hits *= scale;
        for (int k = 0; k < REUSE_STEPS; k++) {
            told->curve[k] *= scale;
        }
    }
    return reactive;
}

struct forecast *forecast_new(struct ledger *ledger, const struct topology *topology)
{
    struct forecast *forecast = NEW(struct forecast);
    size_t recent = ledger_window_start(ledger, ledger->clock - ledger->offset);
    uint32_t *nodes = ledger_nodes(ledger, topology, recent, &forecast->warnings);
    struct history history;
    history_start(&history, ledger, nodes);
    double margin;
    struct blend blend = choose_blend(ledger, topology, nodes, &history, &margin);
    struct outlook outlook;
    outlook_start(&outlook, &history, &blend);
    forecast->demand = outlook_demand(&outlook, ledger, nodes, ledger->limits.entries);
    forecast->seconds = ledger->interval_s;
    double depth = blend_depth(&blend, &history);
    forecast->fill_weight = 1 / depth;
    forecast->reactive = reactive_by_node(ledger, topology, nodes, forecast->seconds);
    outlook_end(&outlook);
    history_end(&history);
    free(nodes);
    return forecast;
}

struct forecast *forecast_observed(struct ledger *ledger, const struct topology *topology,
                                   double now)
{
    struct forecast *forecast = NEW(struct forecast);
    forecast->seconds = ledger->window_s;
    forecast->demand = ledger_observed(ledger, topology, now, &forecast->warnings);

    /* The counts span no more than the reports do, however long the window. */
    size_t first = ledger_window_start(ledger, now);
    double span = first < ledger->slice_count ? ledger->clock - ledger->slices[first].first : 0;
    uint32_t *nodes = ledger_nodes(ledger, topology, ledger->slice_count, NULL);
    forecast->reactive = reactive_by_node(ledger, topology, nodes,
                                          fmin(span + ledger->interval_s, ledger->window_s));
    free(nodes);
    return forecast;
}

void forecast_free(struct forecast *forecast)
{
    if (forecast) {
        demand_release(forecast->demand);
        warnings_free(&forecast->warnings);
        free(forecast->reactive);
        free(forecast);
    }
}
