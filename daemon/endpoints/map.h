/* Where a map of the network draws each node. */
#pragma once

#include "solvers/graph/layout.h"

/* Fills `points`, by node, within the unit square; y grows downward. Returns whether it went by
 * coordinates, as it does if any two nodes have different ones. Too long for the loop. */
bool map_layout(const struct topology *topology, struct point *points);
