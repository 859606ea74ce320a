/* Seeded requests for names that are known by their rank in popularity, from 0. */
#pragma once

#include "solvers/base/memory.h"
#include "solvers/base/rng.h"

enum taste {
    TASTE_SAME, /* every request is an independent draw from Zipf's law */
    TASTE_OWN,  /* routers differ, but together they follow the law exactly */
};

/* Indexed by enum taste, and ended by NULL. */
extern const char *const taste_names[];

struct popularity {
    uint32_t name_count;
    double exponent; /* of Zipf's law; 0 for no favourites */
    enum taste taste;
    uint64_t seed;
};

struct requests;

/* At most `total` may be drawn. */
struct requests *requests_new(const struct popularity *popularity, uint64_t total) NEVER_NULL;
void requests_free(struct requests *requests);

/* The rank of the next name that is asked for at `router`. */
uint32_t requests_draw(struct requests *requests, uint32_t router);

/* How many of `total` requests the law gives to `rank`. Over all ranks they add up to `total`. */
uint64_t requests_expected(const struct requests *requests, uint32_t rank, uint64_t total);
