/*
 * Private to this folder: a look at GraphML and GML, before igraph parses them, for what it would
 * get wrong in silence or at great cost. It invents the node that a link misspells, merges nodes
 * that share an id, lets an attribute called "id" hide the real ones, expands XML entities, stores
 * every attribute for every node or link, and recurses as deep as GML nests.
 */
#pragma once

#include "solvers/base/error.h"

/* Also blanks out the XML declaration, whose encoding no longer holds, and renames the attribute
 * "id". `legacy` is the source's. */
bool survey_graphml(char *text, bool legacy, struct error *err);

bool survey_gml(const char *text, struct error *err);
