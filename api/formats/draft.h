/*
 * Private to this folder: a topology on its way in. Each format's reader only finds nodes and
 * links and their attributes. What those mean, and what the user's options add, is decided here.
 */
#pragma once

#include "api/formats/topology.h"
#include "api/text/number.h"
#include "solvers/graph/read.h"

enum costing {
    COSTING_OWN, /* the format's own costs */
    COSTING_HOPS,
    COSTING_DISTANCE,
    COSTING_NAMED,
};

/* The options, parsed. */
struct draft_settings {
    uint64_t capacity;
    bool capacity_in_bytes;
    int unit; /* an enum unit, or -1 */
    double origin_cost;
    enum costing costing;
};

struct draft {
    struct topology *topology; /* readers may add origins to it, and look up nodes */
    const struct topology_options *options;
    struct draft_settings settings;
    struct warnings *warnings;
    int file_unit;              /* set by a reader whose file states one; else -1 */
    const char *cost_attribute; /* "cost", unless the user or the format names another */

    /* Private. */
    VECTOR(uint32_t) uncosted;   /* links whose cost is still to be found */
    struct buffer unused_cost;   /* the name of an attribute that looks like a cost */
    struct buffer other_choices; /* the attributes of the first link without the wanted one */
    uint32_t byte_capacities, plain_capacities, default_capacities;
    bool planar; /* some coordinates lie off the globe, so none are on it */
};

/* What a node of our JSON may say beyond its attributes. */
enum capacity_form {
    CAPACITY_ABSENT,
    CAPACITY_PLAIN,
    CAPACITY_IN_BYTES,
};

/* `options` may be NULL. After success, end with draft_finish() or draft_abandon(). */
bool draft_begin(struct draft *draft, const struct topology_options *options,
                 struct warnings *warnings, struct error *err);
const struct topology *draft_finish(struct draft *draft, struct error *err);
void draft_abandon(struct draft *draft);

/* Adds `node`, with the name and the coordinates among `attributes`. */
bool draft_add_node(struct draft *draft, struct node node, enum capacity_form capacity,
                    struct attributes attributes, struct error *err);
/* For formats that declare a node by using it. NO_ID on failure. */
uint32_t draft_mention_node(struct draft *draft, struct span id, struct error *err);
/* For the others. NO_ID on failure. */
uint32_t draft_find_node(const struct draft *draft, struct span id, struct error *err);

/* In link_costs.c. */
bool draft_add_link(struct draft *draft, uint32_t source, uint32_t target,
                    struct attributes attributes, struct error *err);
/* Gives a cost to the links that have none yet. */
bool draft_settle_costs(struct draft *draft, struct error *err);
/* A number, or a delay such as "14ms", which gives milliseconds. */
bool cost_parse(struct span text, enum decimal_mark mark, double *cost, struct error *err);

/* The first that has one of the comma-separated `names`, in any case; or NULL. */
const struct attribute *attribute_find(struct attributes attributes, const char *names);
/* Its text, or its number written into `spare`. */
const char *attribute_text(const struct attribute *attribute, struct buffer *spare);

/* The readers. Each takes the whole of the source's window. */
bool draft_read_json(struct draft *draft, const json_t *document, struct error *err);
bool draft_read_graphml(struct draft *draft, struct source *source, struct error *err);
bool draft_read_gml(struct draft *draft, struct source *source, struct error *err);
bool draft_read_minindn(struct draft *draft, struct source *source, struct error *err);
bool draft_read_edge_list(struct draft *draft, struct source *source, struct error *err);
