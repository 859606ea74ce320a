/* Measures of a graph's shape, by igraph. The same input gives the same result. Thread-safe. */
#pragma once

#include "solvers/model/topology.h"

/* All count hops: link costs, node states and transit flags play no part. */
enum centrality {
    CENTRALITY_DEGREE,
    CENTRALITY_CLOSENESS,   /* 1 over the mean hops to the nodes reached; 0 if there are none */
    CENTRALITY_BETWEENNESS, /* pairs of other nodes, each split evenly over its shortest paths */
    CENTRALITY_EIGENVECTOR, /* scaled so that the highest is 1 */
};

/* Asked now and then during a long computation. Zeroed, it never stops one. */
struct graph_watch {
    bool (*should_stop)(void *data);
    void *data;
};

/* Fills `values`, by node of the finished topology. Fails if it is stopped or does not converge. */
bool graph_centrality(const struct topology *topology, enum centrality kind,
                      struct graph_watch watch, double *values, struct error *err);

struct arc {
    uint32_t source;
    uint32_t target;
    double weight; /* above 0 */
};

/* Fills `order` with all the nodes, so that arcs point forward. Where cycles forbid that, the
 * arcs that point back are a light set: the feedback arc set of Eades, Lin and Smyth. */
void graph_forward_order(uint32_t node_count, const struct arc *arcs, size_t arc_count,
                         uint32_t *order);
