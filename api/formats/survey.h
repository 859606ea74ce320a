/*
 * Private to this folder: a look at GraphML and GML, before igraph parses them, for what it would
 * get wrong in silence or at great cost. It invents the node that a link misspells, merges nodes
 * that share an id, expands XML entities, stores every attribute for every node or link, and
 * recurses as deep as GML nests. Of attributes that share a name it keeps one: so one called "id"
 * hides the real ids, and NetworkX's two keys for whole and fractional weights lose half of them.
 */
#pragma once

#include "solvers/base/buffer.h"

/* Writes the text for igraph to parse onto `out`, line for line. There each declared attribute is
 * a string, named NUMBER:NAME. `legacy` is the source's. */
bool survey_graphml(const char *text, bool legacy, struct buffer *out, struct error *err);

bool survey_gml(const char *text, struct error *err);
