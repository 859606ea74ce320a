/*
 * Paths: least cost, then fewest hops, then at each step the neighbour with the smallest id.
 * Each tree is computed when first asked for and then kept. Thread-safe.
 */
#pragma once

#include "solvers/model/topology.h"

/* Every node's path toward one root. Cost and hops are the same in the other direction. */
struct path_tree {
    uint32_t root;
    uint32_t reached; /* the nodes that have a path, the root included */
    double *cost;     /* INFINITY without a path */
    uint16_t *hops;
    uint16_t *next;  /* the next node toward the root; the node itself at the root or if cut off */
    uint16_t *order; /* the `reached` nodes, each after its `next` */
};

struct paths;

struct paths *paths_new(const struct topology *topology) NEVER_NULL;
const struct paths *paths_retain(const struct paths *paths);
void paths_release(const struct paths *paths);

/* Valid as long as `paths`. */
const struct path_tree *paths_toward(const struct paths *paths, uint32_t root) NEVER_NULL;

/* Whether `topology` has the same nodes, links and transit flags, and so the same paths. */
bool paths_fit(const struct paths *paths, const struct topology *topology);

/* Whether `node` is on the path from `start` to the root, both ends included. */
static inline bool path_passes(const struct path_tree *tree, uint32_t start, uint32_t node)
{
    while (tree->hops[start] > tree->hops[node]) {
        start = tree->next[start];
    }
    return start == node;
}
