#include "solvers/lagrange/appraiser.h"

#include <string.h>

#include "solvers/lagrange/surcharges.h"

_Static_assert((int64_t)TOPOLOGY_NODES_MAX *(TOPOLOGY_NODES_MAX + ROW_PADDING) < INT32_MAX,
               "a batch addresses the cost matrix in 32 bits");

struct appraiser *appraisers_new(struct instance *instance)
{
    struct pool *pool = &instance->pool;
    /* An item has at most one request for each node. */
    size_t length = instance->problem->topology->node_count + ROW_PADDING;
    unsigned count = workers_count(instance->workers);
    struct appraiser *appraisers = POOL_ARRAY(pool, struct appraiser, count);
    for (unsigned i = 0; i < count; i++) {
        appraisers[i] = (struct appraiser){
            .instance = instance,
            .batch.row_at = POOL_ARRAY(pool, int32_t, length),
            .batch.radius = POOL_ARRAY(pool, float, length),
            .batch.weight = POOL_ARRAY(pool, float, length),
            .batch.ceiling = POOL_ARRAY(pool, float, length),
            .worth = POOL_ARRAY(pool, float, instance->width),
            .slope = POOL_ARRAY(pool, float, instance->width),
            .amount = POOL_ARRAY(pool, float, instance->width),
            .spare = POOL_ARRAY(pool, float, instance->width),
            .caches = POOL_ARRAY(pool, uint32_t, instance->width),
            .ranked = POOL_ARRAY(pool, struct ranked, instance->width),
            .indices = POOL_ARRAY(pool, uint32_t, length),
            .price = POOL_ARRAY(pool, float, instance->width),
            .surcharge_scratch = POOL_ARRAY(pool, float, instance->width),
        };
    }
    return appraisers;
}

const float *appraiser_quote(struct appraiser *appraiser, uint32_t item, const float *unit_price,
                             const float *unpriced)
{
    const struct instance *instance = appraiser->instance;
    appraiser->surcharge = surcharges_of(instance, item, appraiser->surcharge_scratch);
    if (instance->plain && !unpriced) {
        return unit_price;
    }
    instance->kernels->quote(appraiser->price, unit_price, instance->items[item].size,
                             unpriced ? unpriced : instance->zeros, appraiser->surcharge,
                             instance->width);
    return appraiser->price;
}

/* `slope` may be NULL. */
static inline void add_request(struct appraiser *appraiser, size_t request, float radius,
                               float weight, float *worth, float *slope)
{
    const struct instance *instance = appraiser->instance;
    const struct client *client = &instance->clients[instance->client[request]];
    if (radius >= client->horizon) {
        batch_push(&appraiser->batch, instance, request, radius, weight);
        return;
    }
    const struct stop *end = client->stops + client->stop_count;
    for (const struct stop *stop = client->stops; stop < end && stop->cost <= radius; stop++) {
        worth[stop->cache] += weight * (radius - stop->cost);
        if (slope) {
            slope[stop->cache] += weight;
        }
    }
}

void appraiser_appraise(struct appraiser *appraiser, uint32_t item, const float *radii, bool sloped)
{
    const struct instance *instance = appraiser->instance;
    size_t first = instance->items[item].first;
    size_t end = first + instance->items[item].count;
    float *worth = memset(appraiser->worth, 0, instance->width * sizeof *worth);
    if (!sloped) {
        for (size_t r = first; r < end; r++) {
            add_request(appraiser, r, radii[r], instance->weight[r], worth, NULL);
        }
        if (appraiser->batch.count > 0) {
            instance->kernels->add_worth(instance->matrix, &appraiser->batch, instance->width,
                                         worth);
            appraiser->batch.count = 0;
        }
        return;
    }
    float *slope = memset(appraiser->slope, 0, instance->width * sizeof *slope);
    for (size_t r = first; r < end; r++) {
        add_request(appraiser, r, radii[r], instance->weight[r], worth, slope);
    }
    if (appraiser->batch.count > 0) {
        instance->kernels->add_worth_and_slope(instance->matrix, &appraiser->batch, instance->width,
                                               worth, slope);
        appraiser->batch.count = 0;
    }
}
