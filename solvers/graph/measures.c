#include "solvers/graph/measures.h"

#include <math.h>

#include "solvers/graph/convert.h"

/* Guarded by the session's lock: igraph passes its handler no argument of ours. */
static struct graph_watch session_watch;

static igraph_error_t interrupt_if_asked(void *unused)
{
    (void)unused;
    if (!session_watch.should_stop(session_watch.data)) {
        return IGRAPH_SUCCESS;
    }
    IGRAPH_FINALLY_FREE();
    return IGRAPH_INTERRUPTED;
}

static igraph_error_t measure(const igraph_t *graph, enum centrality kind, igraph_vector_t *result)
{
    switch (kind) {
    case CENTRALITY_DEGREE:
        return igraph_strength(graph, result, igraph_vss_all(), IGRAPH_ALL, false, NULL);
    case CENTRALITY_CLOSENESS:
        return igraph_closeness(graph, result, NULL, NULL, igraph_vss_all(), IGRAPH_ALL, NULL,
                                true);
    case CENTRALITY_BETWEENNESS:
        return igraph_betweenness(graph, result, igraph_vss_all(), false, NULL);
    case CENTRALITY_EIGENVECTOR:
        break;
    }
    igraph_arpack_options_t options;
    igraph_arpack_options_init(&options);
    igraph_rng_seed(igraph_rng_default(), 1); /* the iteration starts from a random vector */
    return igraph_eigenvector_centrality(graph, result, NULL, false, true, NULL, &options);
}

bool graph_centrality(const struct topology *topology, enum centrality kind,
                      struct graph_watch watch, double *values, struct error *err)
{
    igraph_t graph;
    igraph_vector_t result;
    graph_session_begin();
    graph_from_topology(&graph, topology);
    graph_require(igraph_vector_init(&result, 0));

    session_watch = watch;
    igraph_set_interruption_handler(watch.should_stop ? interrupt_if_asked : NULL);
    bool done = measure(&graph, kind, &result) == IGRAPH_SUCCESS;
    igraph_set_interruption_handler(NULL);

    if (!done) {
        const char *reason = graph_session_error();
        error_format(err, ERROR_SYSTEM, "cannot compute the centrality: %s",
                     reason[0] ? reason : "told to stop");
    }
    for (uint32_t v = 0; done && v < topology->node_count; v++) {
        double value = igraph_vector_get(&result, v);
        values[v] = isnan(value) ? 0 : value;
    }
    igraph_vector_destroy(&result);
    igraph_destroy(&graph);
    graph_session_end();
    return done;
}

static void graph_from_arcs(igraph_t *graph, igraph_vector_t *weights, uint32_t node_count,
                            const struct arc *arcs, igraph_integer_t arc_count)
{
    igraph_vector_int_t ends;
    graph_require(igraph_vector_int_init(&ends, 2 * arc_count));
    graph_require(igraph_vector_init(weights, arc_count));
    for (igraph_integer_t i = 0; i < arc_count; i++) {
        igraph_vector_int_set(&ends, 2 * i, arcs[i].source);
        igraph_vector_int_set(&ends, 2 * i + 1, arcs[i].target);
        igraph_vector_set(weights, i, arcs[i].weight);
    }
    graph_require(igraph_create(graph, &ends, node_count, IGRAPH_DIRECTED));
    igraph_vector_int_destroy(&ends);
}

void graph_forward_order(uint32_t node_count, const struct arc *arcs, size_t arc_count,
                         uint32_t *order)
{
    igraph_t graph;
    igraph_vector_t weights;
    igraph_vector_int_t found;
    graph_session_begin();
    graph_from_arcs(&graph, &weights, node_count, arcs, (igraph_integer_t)arc_count);
    graph_require(igraph_vector_int_init(&found, 0));

    graph_require(igraph_feedback_arc_set(&graph, &found, &weights, IGRAPH_FAS_APPROX_EADES));
    graph_require(igraph_delete_edges(&graph, igraph_ess_vector(&found)));
    graph_require(igraph_topological_sorting(&graph, &found, IGRAPH_OUT));
    for (uint32_t i = 0; i < node_count; i++) {
        order[i] = (uint32_t)igraph_vector_int_get(&found, i);
    }

    igraph_vector_int_destroy(&found);
    igraph_vector_destroy(&weights);
    igraph_destroy(&graph);
    graph_session_end();
}
