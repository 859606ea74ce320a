/*
 * The past is replayed: before each recent step, every memory predicts it from the steps before,
 * and a regression finds the mixture of them that came closest. Steady demand so earns a long
 * memory, and changing demand a short one; routers that ask for the same things share their counts,
 * and those that differ do not. Nothing is carried from one forecast to the next.
 *
 * The work is bounded by sampling: the busier names, and for each of them one group of routers.
 */
#include "solvers/forecast/tuning.h"

#include <math.h>
#include <string.h>

#include "solvers/base/hash.h"
#include "solvers/forecast/regression.h"

enum {
    SAMPLED_NAMES = 1000,
    GROUP_SIZE = 16,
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
    const struct history *history;
    double relevance[SLICES_MAX]; /* by step */
    double margin;                /* as a share of all requests */
    uint32_t group_count;         /* a router's group is its number modulo this */
    struct regression regression;
};

/* One name at one group of routers, as the replay goes through the steps. */
struct track {
    const struct moment *members[GROUP_SIZE];
    size_t member_count;
    double own[GROUP_SIZE][MEMORIES]; /* the name's share of a member's requests */
    double pooled[MEMORIES];          /* and of the network's */
    double counts[GROUP_SIZE];        /* in the present step */
    double network_count;
};

static void set_relevance(struct replay *replay)
{
    double relevance = 1;
    for (size_t step = replay->history->step_count; step-- > 1 && relevance >= RELEVANCE_MIN;) {
        replay->relevance[step] = relevance;
        double requests = replay->history->network[step].coverage.requests;
        relevance *= exp(-fmin(requests / EVIDENCE_REQUESTS, 1 / EVIDENCE_STEPS));
    }
}

/* Errors matter where they can change a plan: not for names far too rare to be placed, and no more
 * for the most popular than for those somewhat above the margin. */
static double importance(const struct replay *replay, const struct track *track)
{
    double share = 0;
    for (int k = 0; k < MEMORIES; k++) {
        share += track->pooled[k] / MEMORIES;
    }
    double ratio = share / replay->margin;
    return ratio / (ratio + 1.0) / (1 + ratio / 10.0);
}

static void score_step(struct replay *replay, const struct track *track, size_t step, double weight)
{
    for (size_t m = 0; m < track->member_count; m++) {
        double requests = track->members[m][step].coverage.requests;
        double predictions[PREDICTORS];
        memcpy(predictions, track->own[m], sizeof track->own[m]);
        memcpy(predictions + MEMORIES, track->pooled, sizeof track->pooled);
        for (int j = 0; j < PREDICTORS; j++) {
            replay->regression.predicted[j] += weight * requests * predictions[j];
        }
        if (track->counts[m] > 0) {
            regression_observe(&replay->regression, weight * track->counts[m], predictions);
        }
    }
}

static void take_up(double *shares, const struct moment *moment, double count)
{
    double share =
        count > 0 && moment->coverage.requests > 0 ? fmin(count / moment->coverage.requests, 1) : 0;
    for (int k = 0; k < MEMORIES; k++) {
        shares[k] += moment->uptake[k] * (share - shares[k]);
    }
}

static void finish_step(struct track *track, const struct history *history, size_t step)
{
    for (size_t m = 0; m < track->member_count; m++) {
        take_up(track->own[m], &track->members[m][step], track->counts[m]);
        track->counts[m] = 0;
    }
    take_up(track->pooled, &history->network[step], track->network_count);
    track->network_count = 0;
}

static void count_run(struct track *track, const struct walk *walk, const struct run *run,
                      uint32_t group, uint32_t group_count)
{
    for (size_t i = run->first; i < run->end; i++) {
        struct cell cell = walk->cells.items[i];
        track->network_count += cell.count;
        if (cell.router % group_count == group) {
            track->counts[cell.router / group_count] += cell.count;
        }
    }
}

static void replay_name(struct replay *replay, const struct walk *walk, uint32_t group,
                        double weight)
{
    const struct history *history = replay->history;
    struct track track = {0};
    for (uint32_t router = group; router < history->router_count; router += replay->group_count) {
        track.members[track.member_count++] = history_of(history, router);
    }
    const struct run *run = walk->runs;
    const struct run *end = run + walk->run_count;
    for (size_t step = history->step_of_slice[run->slice]; step < history->step_count; step++) {
        for (; run < end && history->step_of_slice[run->slice] == step; run++) {
            count_run(&track, walk, run, group, replay->group_count);
        }
        if (replay->relevance[step] > 0) {
            score_step(replay, &track, step,
                       weight * replay->relevance[step] * importance(replay, &track));
        }
        finish_step(&track, history, step);
    }
}

/* The estimate from which a name is sure to be sampled; below it, its chance is in proportion. */
static double sampling_threshold(const double *rough, uint32_t name_count, double total)
{
    double threshold = total / SAMPLED_NAMES;
    for (int pass = 0; pass < 4; pass++) {
        double expected = 0;
        for (uint32_t name = 0; name < name_count; name++) {
            expected += fmin(rough[name] / threshold, 1);
        }
        threshold *= expected / SAMPLED_NAMES;
    }
    return threshold;
}

static void replay_sample(struct replay *replay, struct ledger *ledger, const uint32_t *nodes,
                          const double *rough, double total)
{
    uint32_t name_count = names_count(ledger->names);
    double threshold = sampling_threshold(rough, name_count, total);
    struct walk walk;
    walk_start(&walk, ledger, 0, nodes);
    for (uint32_t name = 0; name < name_count; name++) {
        uint64_t hash = hash_mix(name + 1);
        double chance = fmin(rough[name] / threshold, 1);
        if (rough[name] > 0 && hash_unit(hash) < chance) {
            walk_to(&walk, name);
            replay_name(replay, &walk, (uint32_t)hash % replay->group_count, 1 / chance);
        }
    }
    walk_end(&walk);
}

static double sum_of(const double *values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i];
    }
    return sum;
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

struct blend blend_tune(struct ledger *ledger, const uint32_t *nodes, const struct history *history,
                        const double *rough, double margin)
{
    struct blend blend = blend_prior;
    double total = sum_of(rough, names_count(ledger->names));
    if (history->step_count < 2 || total == 0) {
        return blend;
    }
    struct replay replay = {
        .history = history,
        .margin = margin / total,
        .group_count = (history->router_count + GROUP_SIZE - 1) / GROUP_SIZE,
        .regression = {.predictors = PREDICTORS},
    };
    set_relevance(&replay);
    replay_sample(&replay, ledger, nodes, rough, total);
    tune_shares(&replay, &blend);
    tune_volume(&replay, &blend);
    return blend;
}
