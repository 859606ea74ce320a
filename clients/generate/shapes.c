#include "clients/generate/shapes.h"

#include <stdio.h>

#include "solvers/base/rng.h"

const char *const shape_names[] = {"random", "scale-free", "tree", "grid", NULL};

struct builder {
    const struct shape *shape;
    struct topology *topology;
    struct rng links;
    struct rng costs; /* a stream of their own, so that costs do not change the links */
    struct error *err;
};

static bool connect(struct builder *builder, uint32_t source, uint32_t target)
{
    double cost = 1 + rng_below(&builder->costs, builder->shape->max_link_cost);
    return topology_add_link(builder->topology, (struct link){source, target, cost}, builder->err);
}

/* Each part is known by its first node. */
static uint32_t part_of(uint32_t *parents, uint32_t node)
{
    while (parents[node] != node) {
        node = parents[node] = parents[parents[node]];
    }
    return node;
}

static void merge_parts(uint32_t *parents, uint32_t a, uint32_t b)
{
    a = part_of(parents, a);
    b = part_of(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
}

static bool link_by_chance(struct builder *builder)
{
    uint32_t count = builder->shape->node_count;
    uint32_t *parents = NEW_ARRAY(uint32_t, count);
    bool linked = true;
    for (uint32_t v = 0; linked && v < count; v++) {
        parents[v] = v;
        for (uint32_t u = 0; linked && u < v; u++) {
            if (rng_unit(&builder->links) < builder->shape->link_probability) {
                linked = connect(builder, u, v);
                merge_parts(parents, u, v);
            }
        }
    }
    for (uint32_t v = 1; linked && v < count; v++) {
        if (parents[v] == v) {
            linked = connect(builder, rng_below(&builder->links, v), v);
        }
    }
    free(parents);
    return linked;
}

/* An end of a link drawn evenly is a node drawn in proportion to its degree. */
static uint32_t draw_by_degree(struct builder *builder, uint32_t link_count)
{
    uint32_t end = rng_below(&builder->links, 2 * link_count);
    const struct link *link = &builder->topology->links[end / 2];
    return end % 2 ? link->source : link->target;
}

static bool link_by_preference(struct builder *builder)
{
    const struct shape *shape = builder->shape;
    uint32_t *chosen_by = NEW_ARRAY(uint32_t, shape->node_count);
    bool linked = true;
    for (uint32_t v = 1; linked && v < shape->node_count; v++) {
        if (v <= shape->attachments) {
            linked = connect(builder, 0, v);
            continue;
        }
        uint32_t older_links = builder->topology->link_count;
        for (uint32_t made = 0; linked && made < shape->attachments;) {
            uint32_t u = draw_by_degree(builder, older_links);
            if (chosen_by[u] != v) {
                chosen_by[u] = v;
                linked = connect(builder, u, v);
                made++;
            }
        }
    }
    free(chosen_by);
    return linked;
}

static bool link_tree(struct builder *builder)
{
    const struct shape *shape = builder->shape;
    size_t level = 0;
    uint32_t level_end = 1;
    for (uint32_t parent = 0, child = 1; child < shape->node_count; parent++) {
        if (parent == level_end) {
            level += level + 1 < shape->fanout_count;
            level_end = child;
        }
        for (uint32_t i = 0; i < shape->fanouts[level] && child < shape->node_count; i++) {
            if (!connect(builder, parent, child++)) {
                return false;
            }
        }
    }
    return true;
}

static bool link_grid(struct builder *builder)
{
    uint32_t width = builder->shape->width;
    for (uint32_t v = 1; v < builder->shape->node_count; v++) {
        if ((v % width > 0 && !connect(builder, v - 1, v)) ||
            (v >= width && !connect(builder, v - width, v))) {
            return false;
        }
    }
    return true;
}

static bool add_nodes(struct builder *builder)
{
    const struct shape *shape = builder->shape;
    int digits = snprintf(NULL, 0, "%u", shape->node_count - 1);
    for (uint32_t v = 0; v < shape->node_count; v++) {
        char id[16];
        snprintf(id, sizeof id, "r%0*u", digits, v);
        struct node node = {.id = id, .capacity = shape->capacity};
        if (!topology_add_node(builder->topology, &node, builder->err)) {
            return false;
        }
    }
    return true;
}

static bool add_origins(struct builder *builder)
{
    const struct shape *shape = builder->shape;
    if (shape->origin_count > shape->node_count) {
        return error_set(builder->err, ERROR_INVALID, "%u origins need as many nodes, not %u",
                         shape->origin_count, shape->node_count);
    }
    for (uint32_t v = 0; v < shape->origin_count; v++) {
        char prefix[16];
        snprintf(prefix, sizeof prefix, "/o%u/", v);
        struct origin origin = {v, shape->origin_count > 1 ? prefix : "", shape->origin_cost};
        if (!topology_add_origin(builder->topology, origin, builder->err)) {
            return false;
        }
    }
    return true;
}

const struct topology *shape_generate(const struct shape *shape, struct error *err)
{
    static bool (*const add_links[])(struct builder *) = {
        [SHAPE_RANDOM] = link_by_chance,
        [SHAPE_SCALE_FREE] = link_by_preference,
        [SHAPE_TREE] = link_tree,
        [SHAPE_GRID] = link_grid,
    };
    struct builder builder = {
        shape, topology_new(shape->unit), {hash_mix(shape->seed)}, {hash_mix(~shape->seed)}, err,
    };
    if (!add_nodes(&builder) || !add_links[shape->kind](&builder) || !add_origins(&builder)) {
        topology_release(builder.topology);
        return NULL;
    }
    topology_finish(builder.topology);
    return builder.topology;
}
