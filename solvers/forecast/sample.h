/*
 * A bounded sample of the past, on which forecasts can be tried: the busier names, and for each of
 * them its counts at one group of routers, step by step.
 */
#pragma once

#include "solvers/forecast/history.h"

enum {
    GROUP_SIZE = 16
};

struct step_counts {
    float members[GROUP_SIZE];
    float network;
};

struct sampled_name {
    double weight; /* how many names it stands for */
    const struct moment *members[GROUP_SIZE];
    size_t member_count;
    size_t first_step;          /* the first in which it was requested */
    struct step_counts *counts; /* by step */
};

struct sample {
    const struct history *history;
    double margin; /* the share of all requests of the last name that the caches have room for */
    VECTOR(struct sampled_name) names;
};

/* `rough` is a first estimate of each name's requests, and `margin` that of the last to fit. */
void sample_start(struct sample *sample, const struct history *history, struct ledger *ledger,
                  const uint32_t *nodes, const double *rough, double margin);
void sample_end(struct sample *sample);

/* From 0 to 1: how much an error of one request matters, for a name with that share of all. */
double sample_importance(const struct sample *sample, double share);

/* What the memories hold of one name: its share of the requests. Start it zeroed. */
struct recollection {
    double own[GROUP_SIZE][MEMORIES];
    double pooled[MEMORIES];
};

void recollection_advance(struct recollection *recollection, const struct sample *sample,
                          const struct sampled_name *name, size_t step);
