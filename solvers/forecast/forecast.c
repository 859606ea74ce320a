/*
 * From the ledger to a round's demand: history.h orders the past, upheaval.h drops what a sudden
 * change has made useless, tuning.h picks the blend of fading averages that forecast the rest best,
 * and spread.h writes that blend out for every name.
 */
#include "solvers/forecast/forecast.h"

#include <math.h>

#include "solvers/base/rank.h"
#include "solvers/forecast/spread.h"
#include "solvers/forecast/tuning.h"
#include "solvers/forecast/upheaval.h"

#define LEAD_IN_NOISES 0.8
/* See struct fills. */
#define LEAST_FILL_SHARE 0.25

static double total_capacity(const struct topology *topology)
{
    double capacity = 0;
    for (uint32_t node = 0; node < topology->node_count; node++) {
        capacity += (double)topology->nodes[node].capacity;
    }
    return capacity;
}

static double room_for(const struct ledger *ledger, const struct topology *topology, uint32_t name)
{
    return topology->unit == UNIT_BYTES ? (double)ledger->sizes.items[name].largest : 1;
}

/* The requests for the last name to fit, were all caches one that took the most requested. */
static double marginal_requests(const struct ledger *ledger, const struct topology *topology,
                                const double *totals)
{
    struct heap held = {0}; /* the least requested on top */
    double excess = -total_capacity(topology);
    for (uint32_t name = 0; name < names_count(ledger->names); name++) {
        bool is_full = held.count > 0 && excess > 0;
        if (totals[name] > (is_full ? -held.items[0].value : 0)) {
            heap_push(&held, (struct ranked){-totals[name], name, 0});
            excess += room_for(ledger, topology, name);
        }
        while (held.count > 1 && excess > room_for(ledger, topology, held.items[0].id)) {
            excess -= room_for(ledger, topology, heap_pop(&held).id);
        }
    }
    double margin = held.count > 0 ? -held.items[0].value : 0;
    free(held.items);
    return margin;
}

static struct blend choose_blend(struct ledger *ledger, const struct topology *topology,
                                 const uint32_t *nodes, struct history *history, double *margin)
{
    struct outlook outlook;
    outlook_start(&outlook, history, &blend_prior);
    double *rough = outlook_totals(&outlook, ledger, nodes);
    outlook_end(&outlook);
    *margin = marginal_requests(ledger, topology, rough);
    struct sample sample;
    sample_start(&sample, history, ledger, nodes, rough, *margin);
    free(rough);
    size_t upheaval = upheaval_find(&sample);
    if (upheaval > 0) {
        history_begin_era(history, upheaval);
    }
    struct blend blend = blend_tune(&sample);
    sample_end(&sample);
    return blend;
}

/*
 * A lead that has lasted for `depth` intervals may be expected to last about as many more, and that
 * is the time in which a copy has to repay its fill. The time is shortened so that the lead must
 * also stand out from the sampling noise of a name at the margin, though never below one interval.
 */
static double fill_weight(double depth, double margin)
{
    double noise = sqrt(fmax(margin * depth, 1));
    return fmin(LEAD_IN_NOISES * noise / depth, 1);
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
    forecast->fill_weight = fill_weight(blend_depth(&blend, &history), margin);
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

struct fills forecast_fills(const struct forecast *forecast, const struct placement *in_force)
{
    return (struct fills){in_force, forecast ? forecast->fill_weight : 0, LEAST_FILL_SHARE};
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
