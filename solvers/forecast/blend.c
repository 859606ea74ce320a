#include "solvers/forecast/blend.h"

#include <math.h>

const struct blend blend_prior = {
    .volume = {0, 0, 0, 0.25, 0.25, 0.25, 0.25, 0},
    .own = {0, 0, 0, 0.2, 0.2, 0.2, 0.2, 0.2},
};

static struct traffic final_traffic(const struct history *history, const struct moment *moments,
                                    size_t first)
{
    struct traffic traffic = {0};
    for (size_t step = first; step < history->step_count; step++) {
        traffic_advance(&traffic, history, moments[step].coverage);
    }
    return traffic;
}

static double expected_volume(const struct history *history, uint32_t router, const double *weights)
{
    struct traffic traffic = final_traffic(history, history_of(history, router), 0);
    double rate = 0;
    for (int k = 0; k < MEMORIES; k++) {
        rate += weights[k] * traffic_rate(&traffic, history, k);
    }
    return rate * history->interval_s;
}

/* What one request of each step adds to the forecast, into every `stride`th of `worth`. */
static void weigh_steps(const struct history *history, const struct moment *moments,
                        const double *weights, double volume, double *worth, size_t stride)
{
    double left[MEMORIES];
    for (int k = 0; k < MEMORIES; k++) {
        left[k] = weights[k] * volume;
    }
    for (size_t step = history->step_count; step-- > 0;) {
        double part = 0;
        for (int k = 0; k < MEMORIES; k++) {
            part += left[k] * moments[step].uptake[k];
            left[k] *= 1 - moments[step].uptake[k];
        }
        worth[step * stride] = part > 0 ? part / moments[step].coverage.requests : 0;
    }
}

static void weigh_router(struct outlook *outlook, uint32_t router, const struct blend *blend)
{
    const struct history *history = outlook->history;
    const struct moment *moments = history_of(history, router);
    size_t stride = history->router_count;
    double volume = outlook->volumes[router];
    double both[MEMORIES];
    for (int k = 0; k < MEMORIES; k++) {
        both[k] = blend->own[k] + blend->pooled[k];
    }
    weigh_steps(history, moments, blend->own, volume, &outlook->own[router], stride);
    weigh_steps(history, moments, both, volume, &outlook->alone[router], stride);
    for (size_t step = 0; volume > 0 && step < history->step_count; step++) {
        double worth = outlook->alone[step * stride + router];
        outlook->quanta[router] += worth * (worth * moments[step].coverage.requests / volume);
    }
}

void outlook_start(struct outlook *outlook, const struct history *history,
                   const struct blend *blend)
{
    *outlook = (struct outlook){
        .history = history,
        .volumes = NEW_ARRAY(double, history->router_count),
        .own = NEW_ARRAY(double, history->step_count * history->router_count),
        .alone = NEW_ARRAY(double, history->step_count * history->router_count),
        .quanta = NEW_ARRAY(double, history->router_count),
    };
    for (uint32_t router = 0; router < history->router_count; router++) {
        outlook->volumes[router] = expected_volume(history, router, blend->volume);
        outlook->volume += outlook->volumes[router];
        weigh_router(outlook, router, blend);
    }
    weigh_steps(history, history->network, blend->pooled, outlook->volume, outlook->pooled, 1);
    for (int k = 0; k < MEMORIES; k++) {
        outlook->is_pooled |= blend->pooled[k] > 0;
    }
}

void outlook_end(struct outlook *outlook)
{
    free(outlook->volumes);
    free(outlook->own);
    free(outlook->alone);
    free(outlook->quanta);
}

struct expectation outlook_expect(const struct outlook *outlook, const struct walk *walk,
                                  struct local_expectation *by_router)
{
    struct expectation expected = {0};
    for (const struct run *run = walk->runs; run < walk->runs + walk->run_count; run++) {
        size_t step = outlook->history->step_of_slice[run->slice];
        const double *worth = &outlook->own[step * outlook->history->router_count];
        const double *alone = &outlook->alone[step * outlook->history->router_count];
        double requests = 0;
        for (size_t i = run->first; i < run->end; i++) {
            struct cell cell = walk->cells.items[i];
            requests += cell.count;
            expected.own += cell.count * worth[cell.router];
            if (by_router) {
                struct local_expectation *local = &by_router[cell.router];
                local->own += cell.count * worth[cell.router];
                local->alone += cell.count * alone[cell.router];
                local->variance += cell.count * alone[cell.router] * alone[cell.router];
            }
        }
        expected.pooled += requests * outlook->pooled[step];
    }
    return expected;
}

double blend_depth(const struct blend *blend, const struct history *history)
{
    struct traffic traffic = final_traffic(history, history->network, history->era_start);
    double weight = 0;
    double gain = 0;
    for (int k = 0; k < MEMORIES; k++) {
        double intervals = fmax(traffic.sums[k].seconds / history->interval_s, 1);
        weight += blend->own[k] + blend->pooled[k];
        gain += (blend->own[k] + blend->pooled[k]) / intervals;
    }
    return weight / gain;
}
