/* Private to planning: what stays on the nodes that solvers do not fill. */
#pragma once

#include "solvers/planning/workspace.h"

/* A down node's frozen table, or what a draining node still holds; in the order that it had. */
struct remnant {
    struct item_list cache;          /* named as in the plan in force */
    VECTOR(struct drain_wait) waits; /* for a draining node, one for each of `cache` */
    double drain_started;
};

/* By node; empty for active ones. `next` is what the active nodes are about to hold. `goal` is what
 * a round wants them to hold in the end, or NULL if no round has run. */
struct remnant *remnants_new(const struct workspace *workspace, const struct placement *next,
                             const struct placement *goal) NEVER_NULL;
void remnants_free(struct remnant *remnants, uint32_t node_count);
