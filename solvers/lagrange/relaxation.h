/* The linear relaxation: a fractional placement, and the radii and prices that bound the saving. */
#pragma once

#include "solvers/lagrange/appraiser.h"

struct shares {
    struct share *items;
    uint32_t count;
};

struct relaxation {
    const struct instance *instance;
    struct appraiser *appraisers;

    float *radius;         /* by request */
    struct shares *shares; /* by item; valid until the next step */
    double *room_price;    /* by cache, for a unit of its room */
    double budget_price;
    float *unit_price; /* a row: the two together, and infinite in the padding */
    double *load;      /* by cache, of the shares */
    float pace; /* how far a radius moves in a step; shares move the less, the more it does */

    float push;    /* above 0 in a dive: how hard each share is driven away from a half */
    uint64_t luck; /* seeds the dive's choice between equal shares */
    double spare;  /* room that prices allow for, beyond what each cache has */

    /* Private. */
    double *wake_at;   /* by item */
    double price_fall; /* the sum over the steps of the greatest fall of any price */
    double price_scale;
    struct tally *tallies; /* by chunk */
    uint32_t steps;
    bool resumed; /* no step since, so there is no trend to look ahead by */
};

/* Allocates in the instance's pool. */
void relaxation_init(struct relaxation *relaxation, struct instance *instance,
                     struct appraiser *appraisers);
void relaxation_free(struct relaxation *relaxation);

/* Call after setting radii, shares or prices from outside. */
void relaxation_resume(struct relaxation *relaxation);

/* About the radius at which a request of the item holds one copy. */
float relaxation_cover_radius(const struct relaxation *relaxation, uint32_t item, size_t request);

/* Moves radii, shares and prices once. Returns a proven upper bound on any placement's saving;
 * INFINITY if the solver was told to stop, and then no other step may follow. */
double relaxation_step(struct relaxation *relaxation);
