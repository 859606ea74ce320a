/* Private to this folder: our graphs as igraph's. Call these within a session. */
#pragma once

#include "solvers/graph/session.h"
#include "solvers/model/topology.h"

/* For calls that can fail only for want of memory, which ends the process here as everywhere. */
void graph_require(igraph_error_t result);

/* Undirected, with the topology's numbering. The caller destroys it. */
void graph_from_topology(igraph_t *graph, const struct topology *topology);
