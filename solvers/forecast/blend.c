#include "solvers/forecast/blend.h"

#include <math.h>

const struct blend blend_prior = {
    .volume = {0, 0, 0, 0.25, 0.25, 0.25, 0.25, 0},
    .own = {0, 0, 0, 0.2, 0.2, 0.2, 0.2, 0.2},
};

static struct traffic final_traffic(const struct history *history, const struct moment *moments)
{
    struct traffic traffic = {0};
    for (size_t step = 0; step < history->step_count; step++) {
        traffic_advance(&traffic, history, moments[step].coverage);
    }
    return traffic;
}

static double expected_volume(const struct history *history, uint32_t router, const double *weights)
{
    struct traffic traffic = final_traffic(history, history_of(history, router));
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

void outlook_start(struct outlook *outlook, const struct history *history,
                   const struct blend *blend)
{
    *outlook = (struct outlook){
        .history = history,
        .volumes = NEW_ARRAY(double, history->router_count),
        .own = NEW_ARRAY(double, history->step_count * history->router_count),
    };
    for (uint32_t router = 0; router < history->router_count; router++) {
        double volume = expected_volume(history, router, blend->volume);
        outlook->volumes[router] = volume;
        outlook->volume += volume;
        weigh_steps(history, history_of(history, router), blend->own, volume, &outlook->own[router],
                    history->router_count);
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
}

struct expectation outlook_expect(const struct outlook *outlook, const struct walk *walk,
                                  double *own_by_router)
{
    struct expectation expected = {0};
    for (const struct run *run = walk->runs; run < walk->runs + walk->run_count; run++) {
        size_t step = outlook->history->step_of_slice[run->slice];
        const double *worth = &outlook->own[step * outlook->history->router_count];
        double requests = 0;
        for (size_t i = run->first; i < run->end; i++) {
            struct cell cell = walk->cells.items[i];
            requests += cell.count;
            expected.own += cell.count * worth[cell.router];
            if (own_by_router) {
                own_by_router[cell.router] += cell.count * worth[cell.router];
            }
        }
        expected.pooled += requests * outlook->pooled[step];
    }
    return expected;
}

double blend_depth(const struct blend *blend, const struct history *history)
{
    struct traffic traffic = final_traffic(history, history->network);
    double weight = 0;
    double gain = 0;
    for (int k = 0; k < MEMORIES; k++) {
        double intervals = fmax(traffic.sums[k].seconds / history->interval_s, 1);
        weight += blend->own[k] + blend->pooled[k];
        gain += (blend->own[k] + blend->pooled[k]) / intervals;
    }
    return weight / gain;
}
