/*
 * Runs several strategies side by side on one stream of requests. It reads no files, so requests
 * may come from a trace or be made up on the spot.
 */
#pragma once

#include "api/traces/record.h"
#include "clients/sim/strategy.h"

struct result {
    const char *label; /* as it was asked for, such as "static:greedy" */
    const struct strategy *strategy;
    struct measures measures;
    double seconds; /* of processor time for its requests, those of the warm-up included */
};

struct replay;

/* The first `warmup` requests fill the caches and are not measured. `setup` must outlive it. */
struct replay *replay_new(const struct setup *setup, uint64_t warmup) NEVER_NULL;
void replay_free(struct replay *replay);

/* Before the first request. `label`, for strategy_find(), must outlive the replay. */
bool replay_add_strategy(struct replay *replay, const char *label, struct error *err);

/* Times must not fall. The record is copied. */
void replay_request(struct replay *replay, const struct trace_record *record);
/* After the last request. Adds to the setup's warnings. */
void replay_finish(struct replay *replay);

/* Once finished. Strategies are numbered in the order added. */
struct result replay_result(const struct replay *replay, size_t index);
