/* Private to this folder: a drawing of one connected part of a network. */
#pragma once

#include "solvers/base/rng.h"
#include "solvers/graph/layout.h"

struct part {
    const struct topology *topology;
    const uint32_t *nodes;
    uint32_t count;
    const uint32_t *place_of; /* by node, where it is in `nodes` */
};

/* Fills `points`, in the order of the part's nodes. A link is about 1 long. */
void stress_draw(const struct part *part, struct rng *rng, struct point *points);
