#include "solvers/graph/read.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "solvers/graph/convert.h"

/* The attributes that nodes, or links, may have. */
struct schema {
    bool of_links;
    igraph_strvector_t names;
    igraph_vector_int_t types;
    struct attribute *values; /* of the element last looked at */
};

static void schema_load(struct schema *schema, const igraph_t *graph, bool of_links)
{
    schema->of_links = of_links;
    graph_require(igraph_strvector_init(&schema->names, 0));
    graph_require(igraph_vector_int_init(&schema->types, 0));
    graph_require(of_links ? igraph_cattribute_list(graph, NULL, NULL, NULL, NULL, &schema->names,
                                                    &schema->types)
                           : igraph_cattribute_list(graph, NULL, NULL, &schema->names,
                                                    &schema->types, NULL, NULL));
    schema->values = NEW_ARRAY(struct attribute, (size_t)igraph_strvector_size(&schema->names));
}

static void schema_free(struct schema *schema)
{
    igraph_strvector_destroy(&schema->names);
    igraph_vector_int_destroy(&schema->types);
    free(schema->values);
}

/* igraph fills in NaN or "" where the file gave no value. */
static struct attributes attributes_of(const igraph_t *graph, struct schema *schema,
                                       igraph_integer_t element)
{
    size_t count = 0;
    for (igraph_integer_t i = 0; i < igraph_strvector_size(&schema->names); i++) {
        const char *name = igraph_strvector_get(&schema->names, i);
        struct attribute value = {name, NULL, NAN};
        igraph_integer_t type = igraph_vector_int_get(&schema->types, i);
        if (type == IGRAPH_ATTRIBUTE_NUMERIC) {
            value.number = schema->of_links ? EAN(graph, name, element) : VAN(graph, name, element);
        } else if (type == IGRAPH_ATTRIBUTE_STRING) {
            value.text = schema->of_links ? EAS(graph, name, element) : VAS(graph, name, element);
        }
        if (value.text ? *value.text != '\0' : !isnan(value.number)) {
            schema->values[count++] = value;
        }
    }
    return (struct attributes){schema->values, count};
}

static bool visit_graph(const igraph_t *graph, const struct graph_visitor *visitor,
                        struct error *err)
{
    struct schema nodes;
    struct schema links;
    schema_load(&nodes, graph, false);
    schema_load(&links, graph, true);
    bool ok = true;
    for (igraph_integer_t v = 0; ok && v < igraph_vcount(graph); v++) {
        ok = visitor->node(visitor->data, attributes_of(graph, &nodes, v), err);
    }
    for (igraph_integer_t e = 0; ok && e < igraph_ecount(graph); e++) {
        igraph_integer_t source;
        igraph_integer_t target;
        graph_require(igraph_edge(graph, e, &source, &target));
        ok = visitor->link(visitor->data, (uint32_t)source, (uint32_t)target,
                           attributes_of(graph, &links, e), err);
    }
    schema_free(&nodes);
    schema_free(&links);
    return ok;
}

static bool read_stream(enum graph_format format, FILE *stream, const struct graph_visitor *visitor,
                        struct error *err)
{
    igraph_t graph;
    bool gml = format == GRAPH_FORMAT_GML;
    if ((gml ? igraph_read_graph_gml(&graph, stream)
             : igraph_read_graph_graphml(&graph, stream, 0)) != IGRAPH_SUCCESS) {
        const char *reason = graph_session_error();
        return error_set(err, ERROR_SYNTAX, "this is not valid %s: %.*s", gml ? "GML" : "GraphML",
                         (int)strcspn(reason, "\n"), reason);
    }
    bool ok = visit_graph(&graph, visitor, err);
    igraph_destroy(&graph);
    return ok;
}

bool graph_read(enum graph_format format, const char *text, size_t length,
                const struct graph_visitor *visitor, struct error *err)
{
    FILE *stream = fmemopen((char *)text, length, "r");
    if (!stream) {
        return error_set(err, ERROR_SYSTEM, "cannot read from memory: %s", strerror(errno));
    }
    graph_session_begin();
    igraph_attribute_table_t *before = igraph_set_attribute_table(&igraph_cattribute_table);
    bool ok = read_stream(format, stream, visitor, err);
    igraph_set_attribute_table(before);
    graph_session_end();
    fclose(stream);
    return ok;
}
