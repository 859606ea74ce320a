#include "solvers/forecast/forecast.h"

#include <math.h>

#include "solvers/forecast/walk.h"

struct forecast *forecast_new(struct ledger *ledger, const struct topology *topology)
{
    struct forecast *forecast = NEW(struct forecast);
    forecast->seconds = ledger->interval_s;
    forecast->fill_weight = 0.25;
    uint32_t *nodes =
        ledger_nodes(ledger, topology, ledger_window_start(ledger, ledger->clock - ledger->offset),
                     &forecast->warnings);
    double *seconds = NEW_ARRAY(double, ledger->routers.count);
    for (size_t s = 0; s < ledger->slice_count; s++) {
        for (uint32_t router = 0; router < ledger->routers.count; router++) {
            seconds[router] += slice_coverage(&ledger->slices[s], router).seconds;
        }
    }
    struct demand_builder *builder = demand_builder_new();
    struct walk walk;
    for (walk_start(&walk, ledger, 0, nodes); walk_next(&walk);) {
        uint32_t name = ledger_export_name(ledger, walk.name, builder);
        for (size_t i = 0; i < walk.pair_count; i++) {
            uint32_t router = walk.routers[i];
            demand_builder_add(builder, name, nodes[router],
                               walk.sums[router] / fmax(seconds[router] / ledger->interval_s, 1));
        }
    }
    walk_end(&walk);
    free(nodes);
    free(seconds);
    forecast->demand = demand_builder_finish(builder);
    return forecast;
}

struct forecast *forecast_observed(struct ledger *ledger, const struct topology *topology,
                                   double now)
{
    struct forecast *forecast = NEW(struct forecast);
    forecast->seconds = ledger->window_s;
    forecast->demand = ledger_observed(ledger, topology, now, &forecast->warnings);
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

void forecast_reserve(const struct forecast *forecast, const struct placement *in_force,
                      uint64_t *reserved)
{
    (void)forecast;
    for (uint32_t node = 0; node < in_force->problem->topology->node_count; node++) {
        reserved[node] = 0;
    }
}
