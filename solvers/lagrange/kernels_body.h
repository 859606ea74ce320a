/* The kernels, for the including file's KERNELS, LANES, GATHER() and LANE_BITS(). */
#pragma once

#include <math.h>
#include <stddef.h>

#include "solvers/lagrange/kernels.h"

typedef float floats __attribute__((vector_size(LANES * sizeof(float)), may_alias));
typedef int32_t ints __attribute__((vector_size(LANES * sizeof(int32_t)), may_alias));

#define AT(row, index) (*(floats *)((row) + (index)))
#define INLINE static inline __attribute__((always_inline))

enum {
    /* Vectors of sums that stay in registers while the requests' rows stream past. */
    BLOCK = 4
};

INLINE floats spread(float value)
{
    return value - (floats){0};
}

INLINE floats only(ints mask, floats value)
{
    return (floats)(mask & (ints)value);
}

INLINE floats choose(ints mask, floats yes, floats no)
{
    return (floats)((mask & (ints)yes) | (~mask & (ints)no));
}

INLINE floats lesser(floats a, floats b)
{
    return choose(a < b, a, b);
}

INLINE floats greater(floats a, floats b)
{
    return choose(a > b, a, b);
}

INLINE float least_lane(floats values)
{
    float least = values[0];
    for (int lane = 1; lane < LANES; lane++) {
        least = values[lane] < least ? values[lane] : least;
    }
    return least;
}

INLINE void add_block(const float *matrix, const struct batch *batch, uint32_t start, int vectors,
                      bool sloped, float *worth, float *slope)
{
    floats worths[BLOCK];
    floats slopes[BLOCK];
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) {
        worths[v] = AT(worth, start + v * LANES);
        slopes[v] = sloped ? AT(slope, start + v * LANES) : spread(0);
    }
    for (uint32_t i = 0; i < batch->count; i++) {
        const float *costs = matrix + batch->row_at[i] + start;
        floats radius = spread(batch->radius[i]);
        floats weight = spread(batch->weight[i]);
#pragma GCC unroll 4
        for (int v = 0; v < vectors; v++) {
            floats depth = radius - AT(costs, v * LANES);
            floats reaching = only(depth >= 0, weight);
            worths[v] += reaching * depth;
            slopes[v] += reaching;
        }
    }
#pragma GCC unroll 4
    for (int v = 0; v < vectors; v++) {
        AT(worth, start + v * LANES) = worths[v];
        if (sloped) {
            AT(slope, start + v * LANES) = slopes[v];
        }
    }
}

INLINE void add_row(const float *matrix, const struct batch *batch, uint32_t width, bool sloped,
                    float *worth, float *slope)
{
    uint32_t start = 0;
    for (; start + BLOCK * LANES <= width; start += BLOCK * LANES) {
        add_block(matrix, batch, start, BLOCK, sloped, worth, slope);
    }
    for (; start + 2 * LANES <= width; start += 2 * LANES) {
        add_block(matrix, batch, start, 2, sloped, worth, slope);
    }
    if (start < width) {
        add_block(matrix, batch, start, 1, sloped, worth, slope);
    }
}

static void add_worth(const float *matrix, const struct batch *batch, uint32_t width, float *worth)
{
    add_row(matrix, batch, width, false, worth, NULL);
}

static void add_worth_and_slope(const float *matrix, const struct batch *batch, uint32_t width,
                                float *worth, float *slope)
{
    add_row(matrix, batch, width, true, worth, slope);
}

static void step_radii(const float *matrix, struct batch *batch, const struct share *shares,
                       uint32_t share_count, float step)
{
    const floats zero = spread(0);
    const floats one = spread(1);
    ints lanes;
    for (int lane = 0; lane < LANES; lane++) {
        lanes[lane] = lane;
    }
    for (uint32_t i = 0; i < batch->count; i += LANES) {
        /* Lanes past the end read the first row, which is sure to be in the cache. */
        ints rows = *(const ints *)(batch->row_at + i) & (lanes < (int32_t)(batch->count - i));
        floats radius = AT(batch->radius, i);
        floats inside = zero;
        floats within = zero;
        floats count = zero;
        floats below = zero;
        floats above = AT(batch->ceiling, i);
        for (uint32_t s = 0; s < share_count; s++) {
            floats cost = GATHER(matrix + shares[s].cache, rows);
            floats amount = spread(shares[s].amount);
            inside += only(cost < radius, amount);
            within += only(cost <= radius, amount);
            count += only(cost <= radius, one);
            below = greater(below, only(cost < radius, cost));
            above = choose(cost > radius, lesser(above, cost), above);
        }
        floats steps = step / greater(count, one);
        floats wider = lesser(radius + steps * (one - within), above);
        floats narrower = greater(radius - steps * greater(inside - one, zero), below);
        AT(batch->radius, i) = choose(within < one, wider, narrower);
    }
}

static uint32_t find_profitable(const float *worth, float scale, const float *price, uint32_t width,
                                uint32_t *caches, float *slack)
{
    uint32_t count = 0;
    floats least = spread(INFINITY);
    for (uint32_t j = 0; j < width; j += LANES) {
        floats loss = AT(price, j) - AT(worth, j) * scale;
        least = choose((loss >= 0) & (AT(worth, j) > 0), lesser(least, loss), least);
        ints profitable = loss < 0;
        for (unsigned bits = (unsigned)LANE_BITS(profitable); bits != 0; bits &= bits - 1) {
            caches[count++] = j + (uint32_t)__builtin_ctz(bits);
        }
    }
    *slack = least_lane(least);
    return count;
}

static void lower_to(float *row, const float *other, uint32_t width)
{
    for (uint32_t j = 0; j < width; j += LANES) {
        AT(row, j) = lesser(AT(row, j), AT(other, j));
    }
}

static void finish_surcharge(float *row, float scale, const float *barred, float size,
                             const float *room, uint32_t width)
{
    for (uint32_t j = 0; j < width; j += LANES) {
        /* A copy that can come from nowhere costs nothing to fetch, as in fill_price(). */
        floats fill = only(AT(row, j) < INFINITY, AT(row, j)) * scale;
        AT(row, j) = choose(AT(room, j) < size, spread(INFINITY), fill + AT(barred, j));
    }
}

static void quote(float *price, const float *unit_price, float size, const float *unpriced,
                  const float *surcharge, uint32_t width)
{
    for (uint32_t j = 0; j < width; j += LANES) {
        floats priced = greater(size - AT(unpriced, j), spread(0));
        AT(price, j) = AT(unit_price, j) * priced + AT(surcharge, j);
    }
}

const struct kernels KERNELS = {
    add_worth, add_worth_and_slope, step_radii, find_profitable, lower_to, finish_surcharge, quote,
};
