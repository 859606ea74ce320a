/* Seeded topologies. Every one is connected, and its ids sort in the order of its nodes. */
#pragma once

#include "solvers/model/topology.h"

enum shape_kind {
    SHAPE_RANDOM,     /* each pair is linked by chance, and then the parts are joined */
    SHAPE_SCALE_FREE, /* Barabási and Albert's preferential attachment, grown from a star */
    SHAPE_TREE,       /* filled level by level from the root */
    SHAPE_GRID,       /* filled row by row from a corner */
};

/* Indexed by enum shape_kind, and ended by NULL. */
extern const char *const shape_names[];

struct shape {
    enum shape_kind kind;
    uint32_t node_count;
    uint64_t seed;

    double link_probability; /* random */
    uint32_t attachments;    /* scale-free: the links that each new node brings, at least 1 */
    const uint32_t *fanouts; /* tree: children per node by level, at least 1; the last repeats */
    size_t fanout_count;
    uint32_t width; /* grid: at least 1 */

    uint32_t max_link_cost; /* costs are whole, and drawn from 1 to this */
    enum unit unit;
    uint64_t capacity;
    /* At the first nodes. One owns every name; several own "/o0/", "/o1/" and so on. */
    uint32_t origin_count;
    double origin_cost;
};

/* A finished topology, to release. Fails past the limits of a topology. */
const struct topology *shape_generate(const struct shape *shape, struct error *err);
