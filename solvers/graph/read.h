/* GraphML and GML, parsed by igraph from memory. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "solvers/base/error.h"

enum graph_format {
    GRAPH_FORMAT_GRAPHML,
    GRAPH_FORMAT_GML,
};

struct attribute {
    const char *name;
    const char *text; /* NULL for a number */
    double number;
};

struct attributes {
    const struct attribute *items;
    size_t count;
};

/* Called for every node in order, then for every link, with the attributes that it has a value
 * for; they last for the call. A node's id is its attribute "id". Neither may use this folder. */
struct graph_visitor {
    bool (*node)(void *data, struct attributes attributes, struct error *err);
    bool (*link)(void *data, uint32_t source, uint32_t target, struct attributes attributes,
                 struct error *err);
    void *data;
};

/* igraph keeps a value of every attribute for every element, and recurses as deep as the text
 * nests, so measure users' text first. */
bool graph_read(enum graph_format format, const char *text, size_t length,
                const struct graph_visitor *visitor, struct error *err);
