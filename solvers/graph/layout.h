/* Where to draw each node, judged by the links alone. Thread-safe. */
#pragma once

#include "solvers/model/topology.h"

struct point {
    double x;
    double y;
};

/* Fills `points`, by node of the finished topology, within the unit square. The same topology
 * and seed give the same drawing. The work is bounded, but too long for an event loop. */
void graph_layout(const struct topology *topology, uint64_t seed, struct point *points);
