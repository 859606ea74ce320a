/*
 * The inner loops, once for each width of vector. Every lane does the same operations in the same
 * order at every width, so all of them give the same bits.
 *
 * A row has one float per cache, and is aligned and padded to ROW_PADDING of them.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    ROW_PADDING = 16
};

/* Requests that are worked on together. The arrays are padded like rows. */
struct batch {
    int32_t *row_at; /* where each one's row starts in the cost matrix */
    float *radius;
    float *weight;
    float *ceiling; /* the widest that the radius may be */
    uint32_t count;
};

/* A part of a copy, from 0 to 1. */
struct share {
    uint32_t cache;
    float amount;
    float worth; /* what a whole copy there was worth when the amount was set */
};

struct kernels {
    /* Adds each request's weight * (radius - cost) to `worth`, at the caches within its radius. */
    void (*add_worth)(const float *matrix, const struct batch *batch, uint32_t width, float *worth);
    /* The same, and adds its weight to `slope` there. */
    void (*add_worth_and_slope)(const float *matrix, const struct batch *batch, uint32_t width,
                                float *worth, float *slope);
    /* Applies radius_step() to each request. */
    void (*step_radii)(const float *matrix, struct batch *batch, const struct share *shares,
                       uint32_t share_count, float step);
    /* Lists the caches where worth * scale > price, in order, and returns how many. `slack` gets
     * the least that the price exceeds it by at the other caches with any worth. */
    uint32_t (*find_profitable)(const float *worth, float scale, const float *price, uint32_t width,
                                uint32_t *caches, float *slack);
    /* row = min(row, other) */
    void (*lower_to)(float *row, const float *other, uint32_t width);
    /* row = row * scale + barred, or infinite where size > room. */
    void (*finish_surcharge)(float *row, float scale, const float *barred, float size,
                             const float *room, uint32_t width);
    /* price = unit_price * max(0, size - unpriced) + surcharge */
    void (*quote)(float *price, const float *unit_price, float size, const float *unpriced,
                  const float *surcharge, uint32_t width);
};

enum vector_width {
    VECTORS_WIDEST,
    VECTORS_PORTABLE,
    VECTORS_AVX2,
};

/* The widest that the processor has, up to `limit`. */
const struct kernels *kernels_choose(enum vector_width limit);

extern const struct kernels kernels_portable, kernels_avx2, kernels_avx512;

/* What one request sees of a content's shares from its radius. */
struct cover {
    float inside; /* the amounts strictly within it */
    float within; /* those on its edge too */
    float count;  /* how many shares `within` covers */
    float below;  /* the nearest cost of a share under the radius, else 0 */
    float above;  /* and over it, else the ceiling */
};

/* Widens a radius that holds less than a copy, and narrows one that holds more, in proportion.
 * It stops at the next share, because the cover changes there. */
static inline float radius_step(float radius, struct cover cover, float step)
{
    step /= cover.count > 1 ? cover.count : 1;
    if (cover.within < 1) {
        float wider = radius + step * (1 - cover.within);
        return wider < cover.above ? wider : cover.above;
    }
    float narrower = radius - step * (cover.inside > 1 ? cover.inside - 1 : 0);
    return narrower > cover.below ? narrower : cover.below;
}
