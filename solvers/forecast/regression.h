/*
 * Finds the weights, none negative, under which a sum of several predictions would have been the
 * likeliest to produce the counts that followed (Poisson regression with the identity link).
 */
#pragma once

#include "solvers/base/memory.h"

enum {
    PREDICTORS_MAX = 16
};

struct observation {
    float count;                  /* times its importance */
    float shares[PREDICTORS_MAX]; /* the predictions, scaled to add up to 1 */
};

/* Start it zeroed, but for `predictors`. */
struct regression {
    int predictors;
    double predicted[PREDICTORS_MAX];        /* each predictor's total, times importance */
    VECTOR(struct observation) observations; /* those with a count: the rest need only the totals */
};

/* The caller adds the predictions to `predicted` itself, for the counts of 0 too. */
void regression_observe(struct regression *regression, double count, const double *predictions);

/* `weights` holds a prior belief, worth `conviction` counts, and receives the result. Frees the
 * observations. */
void regression_solve(struct regression *regression, double conviction, double *weights);
