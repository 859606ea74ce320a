/*
 * A strategy is a way to run a network of caches. It is handed the requests one by one, serves
 * each, and tells its meter what that took. Adding one is a file and a row in strategies.c.
 */
#pragma once

#include "clients/router/placement_router.h"
#include "clients/sim/meter.h"
#include "solvers/policy/policy.h"

/* What all the strategies of one replay share. It outlives them. */
struct setup {
    const struct network *network;
    const struct policy *policy; /* has the routing, the objective, the interval and the seed */
    enum pdr_eviction eviction;  /* of reactive caches and parts */
    double pcc_split;            /* the hotspot partition's share of a cache */
    uint32_t pcc_window;         /* the requests over which a router counts popularity */
    double summary_lag;          /* the share of a cache that changes between Bloom summaries */
    struct workers *workers;     /* or NULL */
    struct warnings *warnings;   /* or NULL */

    /* The whole trace's demand. Set if a strategy knows the future, or requests weigh by size. */
    const struct demand *demand;
    const struct problem *problem;
    const struct placement *given; /* the user's placement, on `problem`; or NULL */
    double rare_weight;            /* of a name too rare for a long trace's demand to keep */
};

enum {
    BURST = 32 /* the most requests whose memory is prefetched together */
};

struct strategy {
    const char *name;
    const char *help;
    bool takes_solver; /* as its argument: "name:SOLVER" */
    bool knows_future;
    bool takes_placement; /* replays the setup's `given` */

    /* Returns the state for the others, or NULL on failure. `argument` may be NULL. */
    void *(*start)(const struct setup *setup, const char *argument, struct meter *meter,
                   struct error *err);
    /* Calls meter_request() once. Whatever is due by the request's time is done first. */
    void (*serve)(void *state, const struct request *request);
    /* NULL, or told of the next few requests before they are served, to prefetch memory. */
    void (*prefetch)(void *state, const struct request *requests, size_t count);
    void (*stop)(void *state);
};

/* Ends with NULL. */
extern const struct strategy *const strategies[];

/* `text` is "name" or "name:argument"; `argument` receives NULL or a pointer into it. */
const struct strategy *strategy_find(const char *text, const char **argument, struct error *err);

/* What a request for that name, or a fill of it, weighs: 1, or its bytes by the objective. */
double setup_weight(const struct setup *setup, const char *name, size_t length);

/* The capacity that a node offers to reactive caching: none while it is draining or down. */
static inline uint64_t setup_capacity(const struct setup *setup, uint32_t node)
{
    const struct node *described = &setup->network->topology->nodes[node];
    return described->state == NODE_ACTIVE ? described->capacity : 0;
}

/* For that node's cache, with the user's eviction policy and a seed of its own. */
struct pdr_cache_options setup_cache_options(const struct setup *setup, uint32_t node);

/* The router library reports a lack of memory; here, as in mem_alloc(), that is the end. */
void *must_exist(void *made) NEVER_NULL;
