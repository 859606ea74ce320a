/* A relaxation at one moment, to come back to after a dive or in the next solve. */
#pragma once

#include "solvers/lagrange/relaxation.h"

/* Start it zeroed. */
struct snapshot {
    float *radius; /* by request */
    VECTOR(struct share) shares;
    size_t *first_share; /* item i's run from first_share[i] to [i + 1] */
    double *room_price;
    double budget_price;
};

/* After either, the relaxation reads the snapshot's shares until it has made a step. */
void snapshot_take(struct snapshot *snapshot, struct relaxation *relaxation);
void snapshot_restore(const struct snapshot *snapshot, struct relaxation *relaxation);
void snapshot_free(struct snapshot *snapshot);
