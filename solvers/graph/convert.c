#include "solvers/graph/convert.h"

#include <stdio.h>

void graph_require(igraph_error_t result)
{
    if (result != IGRAPH_SUCCESS) {
        fprintf(stderr, "igraph failed: %s\n", graph_session_error());
        abort();
    }
}

void graph_from_topology(igraph_t *graph, const struct topology *topology)
{
    igraph_vector_int_t ends;
    graph_require(igraph_vector_int_init(&ends, 2 * (igraph_integer_t)topology->link_count));
    for (uint32_t i = 0; i < topology->link_count; i++) {
        igraph_vector_int_set(&ends, 2 * i, topology->links[i].source);
        igraph_vector_int_set(&ends, 2 * i + 1, topology->links[i].target);
    }
    graph_require(igraph_create(graph, &ends, topology->node_count, IGRAPH_UNDIRECTED));
    igraph_vector_int_destroy(&ends);
}
