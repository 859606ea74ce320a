/*
 * The problem as the inner loops want it: single precision, flat arrays, caches numbered densely,
 * weights that sum to 1, pins already placed, and only the demand that a cache could make cheaper.
 *
 * Weights and miss costs are rounded up and all other costs down, so a placement never saves less
 * here than it really does, and a bound on the saving here is a bound on the real one.
 */
#pragma once

#include "solvers/lagrange/kernels.h"
#include "solvers/solver.h"

/* A cost beyond every radius; finite, so that it can be multiplied by 0. */
#define UNREACHABLE 1e30F

/* The share of the cost by which a bound is lowered, for rounding in double precision. */
#define ROUNDING_SHADE 1e-10

struct stop {
    float cost;
    uint32_t cache;
};

/* Where requests come from: a router, or under on-path routing a router and its origin. */
struct client {
    const struct stop *stops; /* its cheapest caches, cheapest first */
    uint32_t stop_count;
    float horizon; /* every cache that costs less than this is among the stops */
    uint32_t router;
};

/* A content. Its requests are numbered from `first`. */
struct item {
    size_t first;
    uint32_t count;
    uint32_t content;
    float size;
};

/* A run of items that is one task for a thread. */
struct chunk {
    uint32_t start;
    uint32_t end;
};

struct instance {
    const struct problem *problem;
    const struct solver_context *context;
    const struct fills *fills; /* NULL if they cost nothing */
    const struct kernels *kernels;
    struct workers *workers;

    uint32_t cache_count;
    uint32_t width;     /* of a row */
    uint32_t *nodes;    /* by cache */
    uint32_t *cache_of; /* by node, or NO_ID */
    uint64_t *room;     /* by cache, beside the pins */
    uint64_t budget;    /* beside the pins; NO_BUDGET if it cannot bind */

    struct client *clients;
    uint32_t client_count;
    float *matrix; /* a row of costs for each client; NULL under on-path routing */

    struct item *items;
    uint32_t item_count;
    struct chunk *chunks;
    uint32_t chunk_count;

    /* By request: one item's demand at one client. */
    size_t request_count;
    uint32_t *client;
    float *weight;
    float *miss; /* its cost at the origin, or at a pinned copy */

    double base_cost;  /* mean_cost with only the pins, their fills included */
    double saving_max; /* were every request served by its cheapest cache */
    float cost_scale;  /* the typical saving of one request */

    /* Rows for surcharges; see surcharges.h. */
    bool plain; /* no fills, no exclusions, and every item has size 1 */
    float *zeros;
    float *room_row;
    float **barred_rows; /* by exclusion */
    float **origin_rows; /* by prefix */
    float **holder_rows; /* by node */

    struct pool pool;
};

void instance_init(struct instance *instance, const struct problem *problem,
                   const struct solver_context *context, const struct kernels *kernels);
void instance_free(struct instance *instance);

/* A proven lower bound on the cost, from a proven upper bound on the saving. */
static inline double instance_cost_below(const struct instance *instance, double saving_bound)
{
    return fmax(0, instance->base_cost * (1 - ROUNDING_SHADE) - saving_bound);
}

static inline float float_below(double value)
{
    float rounded = (float)value;
    return rounded > value ? nextafterf(rounded, 0) : rounded;
}

static inline float float_above(double value)
{
    float rounded = (float)value;
    return rounded < value ? nextafterf(rounded, INFINITY) : rounded;
}

/* An order of the caches that differs from item to item, so that ties do not all fall one way. */
static inline uint32_t tie_rank(uint32_t item, uint32_t cache)
{
    return (cache + item * 0x632BE5ABU) * 0x9E3779B1U;
}

static inline uint64_t item_size(const struct instance *instance, uint32_t item)
{
    return instance->problem->contents[instance->items[item].content].size;
}

/* Whether a request finds its nearest among so many copies sooner by its stops than by its row. */
static inline bool instance_walks(const struct instance *instance, uint32_t copies)
{
    return !instance->matrix || (copies > 64 && instance->clients[0].stop_count > 0);
}

static inline float request_cost(const struct instance *instance, size_t request, uint32_t cache)
{
    uint32_t client = instance->client[request];
    if (instance->matrix) {
        return instance->matrix[(size_t)client * instance->width + cache];
    }
    const struct client *from = &instance->clients[client];
    for (uint32_t i = 0; i < from->stop_count; i++) {
        if (from->stops[i].cache == cache) {
            return from->stops[i].cost;
        }
    }
    return UNREACHABLE;
}
