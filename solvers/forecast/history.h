/*
 * The ledger's past as the forecast sees it: steps of about one interval, and averages over them
 * that fade at several speeds. Each router's time is the seconds that its own reports cover, so
 * silence ages nothing, and no clock is consulted.
 */
#pragma once

#include "solvers/forecast/ledger_state.h"

enum {
    MEMORIES = 8,       /* the speeds of fading, from the shortest memory to the longest */
    SETTLED_MEMORY = 4, /* one that says what is usual */
};

/* One router's step, or the whole network's. */
struct moment {
    struct coverage coverage;
    double usual; /* its requests, less any surge above the settled rate */
    /* The step's part in each memory's average of who asks for what; the past keeps the rest. */
    float uptake[MEMORIES];
};

struct history {
    uint32_t router_count;
    size_t step_count; /* oldest first */
    size_t era_start;  /* the first step that counts for who asks for what */
    size_t step_of_slice[SLICES_MAX];
    double spans[MEMORIES]; /* in seconds: the age at which a memory has faded to 1/e */
    double interval_s;
    struct moment network[SLICES_MAX];
    struct moment *moments; /* by router, then by step */
};

/* Leaves out the routers whose `nodes` are NO_ID. */
void history_start(struct history *history, const struct ledger *ledger, const uint32_t *nodes);
void history_end(struct history *history);
/* Forgets who asked for what before `step`, except at routers that have had no requests since. */
void history_begin_era(struct history *history, size_t step);

static inline const struct moment *history_of(const struct history *history, uint32_t router)
{
    return &history->moments[router * history->step_count];
}

/* Fading sums of coverage, one for each memory. Start it zeroed. */
struct traffic {
    struct coverage sums[MEMORIES];
};

void traffic_advance(struct traffic *traffic, const struct history *history, struct coverage step);
/* Requests per second. */
double traffic_rate(const struct traffic *traffic, const struct history *history, int memory);
