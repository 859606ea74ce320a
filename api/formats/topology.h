/*
 * Topology files, recognised by content: our JSON, NetworkX node-link JSON, GraphML, GML, weighted
 * edge lists (Rocketfuel, CSV) and Mini-NDN.
 */
#pragma once

#include <jansson.h>

#include "api/text/source.h"
#include "solvers/base/buffer.h"
#include "solvers/model/topology.h"

enum {
    TOPOLOGY_BYTES_MAX = 256 << 20 /* a limit for its source */
};

/* What the file may lack, as the user typed it in flags or a query. NULL where not given. */
struct topology_options {
    const char *capacity;       /* for each node that states none; "20GB" implies bytes */
    const char *unit;           /* "items" or "bytes" */
    const char *const *origins; /* NODE or NODE=PREFIX, in place of the file's origins */
    size_t origin_count;
    const char *origin_cost; /* beyond each of those nodes */
    /* "hops" (1 each), "distance" (milliseconds of delay, from coordinates) or the name of a link
     * attribute. By default the file's own costs where its format has them, else 1. */
    const char *link_cost;
};

/* Whether they can be right for some file. The readers check this too. */
bool topology_options_check(const struct topology_options *options, struct error *err);

/* Both give a finished topology, to release. `options` and `warnings` may be NULL. */
const struct topology *topology_read(struct source *source, const struct topology_options *options,
                                     struct warnings *warnings, struct error *err);
const struct topology *topology_from_json(const json_t *document,
                                          const struct topology_options *options,
                                          struct warnings *warnings, struct error *err);

/* A finished copy in which one node has the `capacity`, `state`, `address` and `labels` of a JSON
 * merge patch. Other fields are refused. */
const struct topology *topology_patch_node(const struct topology *topology, uint32_t node,
                                           const json_t *patch, struct error *err);

/* Our JSON form, one node or link a line. It reads back as the same topology. */
void topology_write(struct buffer *out, const struct topology *topology);
