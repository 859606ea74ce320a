#include "solvers/forecast/history.h"

#include <math.h>
#include <string.h>

/* In steps. */
static const double memory_spans[MEMORIES] = {0.5, 1.25, 3, 8, 20, 50, 128, 320};

/* Of an interval. Reports never come exactly on time. */
#define FULL_STEP 0.75

enum {
    RECENT_STEPS = 8
};

static bool is_present(struct coverage coverage)
{
    return coverage.seconds > 0 || coverage.requests > 0;
}

/* Whether most of the slice's routers have had their interval in the step that is being made. */
static bool overfills(const struct slice *slice, const uint32_t *nodes, const double *seconds,
                      double interval_s)
{
    int balance = 0;
    for (uint32_t router = 0; router < slice->coverage.count; router++) {
        if (nodes[router] != NO_ID && is_present(slice->coverage.items[router])) {
            balance += seconds[router] >= FULL_STEP * interval_s ? 1 : -1;
        }
    }
    return balance > 0;
}

/* From the newest back, so that the last step is a whole one. */
static void cut_steps(struct history *history, const struct ledger *ledger, const uint32_t *nodes)
{
    double *seconds = NEW_ARRAY(double, history->router_count);
    size_t age = 0;
    for (size_t s = ledger->slice_count; s-- > 0;) {
        const struct slice *slice = &ledger->slices[s];
        if (overfills(slice, nodes, seconds, ledger->interval_s)) {
            memset(seconds, 0, history->router_count * sizeof *seconds);
            age++;
        }
        for (uint32_t router = 0; router < slice->coverage.count; router++) {
            seconds[router] += slice->coverage.items[router].seconds;
        }
        history->step_of_slice[s] = age;
    }
    for (size_t s = 0; s < ledger->slice_count; s++) {
        history->step_of_slice[s] = age - history->step_of_slice[s];
    }
    history->step_count = age + 1;
    free(seconds);
}

static void sum_routers(struct history *history, const struct ledger *ledger, const uint32_t *nodes)
{
    history->moments = NEW_ARRAY(struct moment, history->router_count * history->step_count);
    for (size_t s = 0; s < ledger->slice_count; s++) {
        const struct slice *slice = &ledger->slices[s];
        for (uint32_t router = 0; router < slice->coverage.count; router++) {
            size_t at = router * history->step_count + history->step_of_slice[s];
            if (nodes[router] != NO_ID) {
                history->moments[at].coverage.seconds += slice->coverage.items[router].seconds;
                history->moments[at].coverage.requests += slice->coverage.items[router].requests;
            }
        }
    }
}

/* A step lasts as long as it does for the routers in it: by the harmonic mean, which one long
 * overdue report cannot stretch. */
static struct coverage network_coverage(const struct history *history, size_t step)
{
    double requests = 0;
    double present = 0;
    double frequency = 0;
    for (uint32_t router = 0; router < history->router_count; router++) {
        struct coverage coverage = history_of(history, router)[step].coverage;
        if (is_present(coverage)) {
            requests += coverage.requests;
            present++;
            frequency += 1 / fmax(coverage.seconds, FULL_STEP * history->interval_s);
        }
    }
    return (struct coverage){present > 0 ? present / frequency : 0, requests};
}

/* Memories are longer where reports are rarer than rounds. Powers of two keep them steady. */
static void choose_spans(struct history *history)
{
    double shortest = INFINITY;
    for (size_t age = 0; age < RECENT_STEPS && age < history->step_count; age++) {
        shortest = fmin(shortest, history->network[history->step_count - 1 - age].coverage.seconds);
    }
    double unit = ldexp(history->interval_s, ilogb(fmax(shortest / history->interval_s, 1)));
    for (int k = 0; k < MEMORIES; k++) {
        history->spans[k] = memory_spans[k] * unit;
    }
}

/* Returns what the step's own requests come to, spread evenly over its seconds. */
static double fade_in(struct coverage *sum, struct coverage step, double span)
{
    double lost = -expm1(-step.seconds / span);
    double mean_weight = lost > 0 ? lost * span / step.seconds : 1;
    sum->seconds = (1 - lost) * sum->seconds + mean_weight * step.seconds;
    sum->requests = (1 - lost) * sum->requests + mean_weight * step.requests;
    return mean_weight * step.requests;
}

void traffic_advance(struct traffic *traffic, const struct history *history, struct coverage step)
{
    for (int k = 0; k < MEMORIES && is_present(step); k++) {
        fade_in(&traffic->sums[k], step, history->spans[k]);
    }
}

double traffic_rate(const struct traffic *traffic, const struct history *history, int memory)
{
    struct coverage sum = traffic->sums[memory];
    bool is_timed = sum.seconds > 1e-6 * history->interval_s;
    return sum.requests / (is_timed ? sum.seconds : history->interval_s);
}

static void set_uptakes(const struct history *history, struct moment *moments)
{
    for (int k = 0; k < MEMORIES; k++) {
        struct coverage sum = {0};
        for (size_t step = 0; step < history->step_count; step++) {
            sum = step == history->era_start ? (struct coverage){0} : sum;
            double fresh = fade_in(&sum, moments[step].coverage, history->spans[k]);
            moments[step].uptake[k] = fresh > 0 ? (float)(fresh / sum.requests) : 0;
        }
    }
}

void history_begin_era(struct history *history, size_t step)
{
    history->era_start = step;
    set_uptakes(history, history->network);
    for (uint32_t router = 0; router < history->router_count; router++) {
        set_uptakes(history, &history->moments[router * history->step_count]);
    }
}

static void set_usual(const struct history *history, struct moment *moments)
{
    struct coverage sum = {0};
    for (struct moment *moment = moments; moment < moments + history->step_count; moment++) {
        double settled =
            sum.seconds > 0 ? sum.requests / sum.seconds * moment->coverage.seconds : 0;
        moment->usual = fmin(moment->coverage.requests, settled);
        fade_in(&sum, moment->coverage, history->spans[SETTLED_MEMORY]);
    }
}

void history_start(struct history *history, const struct ledger *ledger, const uint32_t *nodes)
{
    *history = (struct history){.router_count = (uint32_t)ledger->routers.count,
                                .interval_s = ledger->interval_s};
    cut_steps(history, ledger, nodes);
    sum_routers(history, ledger, nodes);
    for (size_t step = 0; step < history->step_count; step++) {
        history->network[step].coverage = network_coverage(history, step);
    }
    choose_spans(history);
    for (uint32_t router = 0; router < history->router_count; router++) {
        set_usual(history, &history->moments[router * history->step_count]);
    }
    history_begin_era(history, 0);
}

void history_end(struct history *history)
{
    free(history->moments);
}
