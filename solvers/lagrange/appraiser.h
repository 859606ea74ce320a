/*
 * One thread's means of appraising one item at a time. Given a radius for each request, a copy at
 * a cache is worth the sum of weight * (radius - cost) over the requests that reach it. With each
 * radius at what the request pays now, that is what a new copy would save.
 *
 * A short radius walks the client's few cheapest caches; long ones are batched for the kernels.
 */
#pragma once

#include "solvers/base/rank.h"
#include "solvers/lagrange/instance.h"

struct appraiser {
    _Alignas(64) const struct instance *instance; /* a cache line apart from the next thread's */
    struct batch batch;
    float *worth;           /* a row */
    float *slope;           /* a row: the weight of the requests that reach each cache */
    const float *surcharge; /* a row, set by appraiser_quote() */

    /* Scratch for whoever uses the appraiser. */
    float *amount;         /* a row, zero between items */
    float *spare;          /* a row */
    uint32_t *caches;      /* as long as a row */
    struct ranked *ranked; /* as long as a row */
    uint32_t *indices;     /* as long as the batch */

    float *surcharge_scratch;

    float *price; /* private */
};

/* One for each of the instance's workers, in its pool. */
struct appraiser *appraisers_new(struct instance *instance);

/* The row of what a copy of the item costs at these prices per unit of room, surcharges included.
 * `unpriced` is NULL, or a row of room that is free. Valid until the next call. */
const float *appraiser_quote(struct appraiser *appraiser, uint32_t item, const float *unit_price,
                             const float *unpriced);

/* Sets `worth` (and `slope`, if `sloped`) for radii that are indexed by request. */
void appraiser_appraise(struct appraiser *appraiser, uint32_t item, const float *radii,
                        bool sloped);

static inline void batch_push(struct batch *batch, const struct instance *instance, size_t request,
                              float radius, float weight)
{
    batch->row_at[batch->count] = (int32_t)(instance->client[request] * instance->width);
    batch->radius[batch->count] = radius;
    batch->weight[batch->count++] = weight;
}
