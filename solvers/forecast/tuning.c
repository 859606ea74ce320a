/*
 * The past is replayed: before each recent step, every memory predicts it from the steps before,
 * and a regression finds the mixture of them that came closest. Steady demand so earns a long
 * memory, and changing demand a short one; routers that ask for the same things share their counts,
 * and those that differ do not. Nothing is carried from one forecast to the next.
 */
#include "solvers/forecast/tuning.h"

#include <math.h>
#include <string.h>

#include "solvers/forecast/regression.h"

enum {
    PREDICTORS = 2 * MEMORIES, /* own, then pooled */
};

/* A step's errors matter less by 1/e after this many requests, but not within so few steps. */
#define EVIDENCE_REQUESTS 5000.0
#define EVIDENCE_STEPS 3.0
#define RELEVANCE_MIN 0.02
/* In requests: what it takes to overcome the prior. */
#define CONVICTION 10.0
/* The least of the next interval that the names known so far are expected to make up. */
#define RETURNING_MIN 0.25

struct replay {
    const struct sample *sample;
    const struct history *history;
    double relevance[SLICES_MAX]; /* by step */
    struct regression regression;
};

static void set_relevance(struct replay *replay)
{
    const struct history *history = replay->history;
    double relevance = 1;
    for (size_t step = history->step_count - 1;
         step > history->era_start && relevance >= RELEVANCE_MIN; step--) {
        replay->relevance[step] = relevance;
        double requests = history->network[step].coverage.requests;
        relevance *= exp(-fmin(requests / EVIDENCE_REQUESTS, 1 / EVIDENCE_STEPS));
    }
}

static double sum_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    return sum;
}

static void score_step(struct replay *replay, const struct sampled_name *name,
                       const struct recollection *past, size_t step)
{
    double weight = name->weight * replay->relevance[step] *
                    sample_importance(replay->sample, sum_of(past->pooled, MEMORIES) / MEMORIES);
    for (size_t m = 0; m < name->member_count; m++) {
        double requests = name->members[m][step].coverage.requests;
        double predictions[PREDICTORS];
        memcpy(predictions, past->own[m], sizeof past->own[m]);
        memcpy(predictions + MEMORIES, past->pooled, sizeof past->pooled);
        for (int j = 0; j < PREDICTORS; j++) {
            replay->regression.predicted[j] += weight * requests * predictions[j];
        }
        double count = name->counts[step].members[m];
        if (count > 0) {
            regression_observe(&replay->regression, weight * count, predictions);
        }
    }
}

static void replay_name(struct replay *replay, const struct sampled_name *name)
{
    struct recollection past = {0};
    for (size_t step = name->first_step; step < replay->history->step_count; step++) {
        if (replay->relevance[step] > 0) {
            score_step(replay, name, &past, step);
        }
        recollection_advance(&past, replay->sample, name, step);
    }
}

/* Scales the weights, or else takes the prior's, so that they add up to between `least` and 1. */
static void bound_sum(double *weights, const double *prior, size_t count, double least)
{
    double sum = sum_of(weights, count);
    for (size_t j = 0; j < count; j++) {
        if (!isfinite(sum)) {
            weights[j] = prior[j];
        } else if (sum < least) {
            weights[j] += (least - sum) * prior[j];
        } else if (sum > 1) {
            weights[j] /= sum;
        }
    }
}

static void tune_shares(struct replay *replay, struct blend *blend)
{
    double prior[PREDICTORS];
    double weights[PREDICTORS];
    memcpy(prior, blend_prior.own, sizeof blend->own);
    memcpy(prior + MEMORIES, blend_prior.pooled, sizeof blend->pooled);
    memcpy(weights, prior, sizeof weights);
    for (size_t i = 0; i < replay->sample->names.count; i++) {
        replay_name(replay, &replay->sample->names.items[i]);
    }
    regression_solve(&replay->regression, CONVICTION, weights);
    bound_sum(weights, prior, PREDICTORS, RETURNING_MIN);
    memcpy(blend->own, weights, sizeof blend->own);
    memcpy(blend->pooled, weights + MEMORIES, sizeof blend->pooled);
}

static void replay_volume(const struct replay *replay, uint32_t router,
                          struct regression *regression)
{
    const struct history *history = replay->history;
    struct traffic traffic = {0};
    for (size_t step = 0; step < history->step_count; step++) {
        struct coverage coverage = history_of(history, router)[step].coverage;
        double relevance = replay->relevance[step];
        if (relevance > 0 && coverage.seconds > 0) {
            double rates[MEMORIES];
            for (int k = 0; k < MEMORIES; k++) {
                rates[k] = traffic_rate(&traffic, history, k);
                regression->predicted[k] += relevance * rates[k] * coverage.seconds;
            }
            regression_observe(regression, relevance * coverage.requests, rates);
        }
        traffic_advance(&traffic, history, coverage);
    }
}

static void tune_volume(const struct replay *replay, struct blend *blend)
{
    struct regression regression = {.predictors = MEMORIES};
    for (uint32_t router = 0; router < replay->history->router_count; router++) {
        replay_volume(replay, router, &regression);
    }
    regression_solve(&regression, CONVICTION, blend->volume);
    bound_sum(blend->volume, blend_prior.volume, MEMORIES, 1);
}

struct blend blend_tune(const struct sample *sample)
{
    struct blend blend = blend_prior;
    struct replay replay = {sample, sample->history, .regression.predictors = PREDICTORS};
    set_relevance(&replay);
    tune_shares(&replay, &blend);
    tune_volume(&replay, &blend);
    return blend;
}
