/* Newton's method. Each step minimises the quadratic model one weight at a time, within bounds. */
#include "solvers/forecast/regression.h"

#include <math.h>
#include <string.h>

enum {
    NEWTON_STEPS = 12,
    SWEEPS = 400,
};

/* A little of every predictor is always believed, so that no count is infinitely surprising. */
#define WEIGHT_FLOOR 1e-4
#define TOLERANCE 1e-3

/* Of the negative log-likelihood. */
struct quadratic {
    double slope[PREDICTORS_MAX];
    double curvature[PREDICTORS_MAX][PREDICTORS_MAX];
};

void regression_observe(struct regression *regression, double count, const double *predictions)
{
    double sum = 0;
    for (int j = 0; j < regression->predictors; j++) {
        sum += predictions[j];
    }
    if (count > 0 && sum > 0) {
        struct observation observation = {.count = (float)fmin(count, 1e30)};
        for (int j = 0; j < regression->predictors; j++) {
            double share = predictions[j] / sum;
            observation.shares[j] = share > 1e-12 ? (float)share : 0;
        }
        VECTOR_PUSH(&regression->observations, observation);
    }
}

static void add_observation(struct quadratic *model, const struct observation *observation,
                            const double *weights)
{
    double shares[PREDICTORS_MAX];
    double expected = WEIGHT_FLOOR;
    for (int j = 0; j < PREDICTORS_MAX; j++) {
        shares[j] = observation->shares[j];
        expected += weights[j] * shares[j];
    }
    double pull = observation->count / expected;
    for (int j = 0; j < PREDICTORS_MAX; j++) {
        model->slope[j] -= pull * shares[j];
        double bend = pull / expected * shares[j];
        for (int i = 0; i < PREDICTORS_MAX; i++) {
            model->curvature[j][i] += bend * shares[i];
        }
    }
}

static void minimise(struct quadratic *model, int predictors, double *weights)
{
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int j = predictors; j-- > 0;) {
            double change = fmax(-weights[j], -model->slope[j] / model->curvature[j][j]);
            weights[j] += change;
            for (int i = 0; i < predictors; i++) {
                model->slope[i] += change * model->curvature[j][i];
            }
        }
    }
}

/* Returns how far the weights moved. */
static double improve(const struct regression *regression, const double *prior, double conviction,
                      double *weights)
{
    struct quadratic model = {0};
    for (int j = 0; j < regression->predictors; j++) {
        model.slope[j] = regression->predicted[j] + conviction * (weights[j] - prior[j]);
        model.curvature[j][j] = conviction;
    }
    for (size_t i = 0; i < regression->observations.count; i++) {
        add_observation(&model, &regression->observations.items[i], weights);
    }
    double goal[PREDICTORS_MAX];
    memcpy(goal, weights, sizeof goal);
    minimise(&model, regression->predictors, goal);

    /* Near 0 the logarithm is far from quadratic, so a weight only approaches it. */
    double moved = 0;
    for (int j = 0; j < regression->predictors; j++) {
        double change = 0.8 * (goal[j] - weights[j]);
        weights[j] += change;
        moved += fabs(change);
    }
    return moved;
}

void regression_solve(struct regression *regression, double conviction, double *weights)
{
    double found[PREDICTORS_MAX] = {0};
    double predicted = 0;
    for (int j = 0; j < regression->predictors; j++) {
        found[j] = 1.0 / regression->predictors;
        predicted += regression->predicted[j];
    }
    for (int step = 0; predicted > 0 && step < NEWTON_STEPS; step++) {
        if (improve(regression, weights, conviction, found) < TOLERANCE) {
            break;
        }
    }
    if (predicted > 0) {
        memcpy(weights, found, (size_t)regression->predictors * sizeof *weights);
    }
    free(regression->observations.items);
}
