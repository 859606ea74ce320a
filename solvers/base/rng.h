/* Seeded random numbers (SplitMix64). Start one as `struct rng rng = {seed}`. */
#pragma once

#include "solvers/base/hash.h"

struct rng {
    uint64_t state;
};

static inline uint64_t rng_next(struct rng *rng)
{
    return hash_mix(rng->state += 0x9E3779B97F4A7C15);
}

/* In [0, bound). */
static inline uint32_t rng_below(struct rng *rng, uint32_t bound)
{
    return (uint32_t)((rng_next(rng) >> 32) * bound >> 32);
}

/* In [0, 1). */
static inline double rng_unit(struct rng *rng)
{
    return (double)(rng_next(rng) >> 11) * 0x1p-53;
}
