#include "solvers/planning/topology_bytes.h"

#include <string.h>

enum node_flag {
    FLAG_NO_TRANSIT = 1,
    FLAG_LOCATED = 2,
    FLAG_ADDRESS = 4,
    FLAGS_END = 8,
};

static void put_string(struct buffer *out, const char *text)
{
    bytes_put_text(out, text, strlen(text));
}

static void put_node(struct buffer *out, const struct node *node)
{
    put_string(out, node->id);
    bytes_put_number(out, node->capacity);
    bytes_put_number(out, node->state);
    bytes_put_number(out, (node->no_transit ? FLAG_NO_TRANSIT : 0) |
                              (node->located ? FLAG_LOCATED : 0) |
                              (node->address ? FLAG_ADDRESS : 0));
    if (node->located) {
        bytes_put_real(out, node->latitude);
        bytes_put_real(out, node->longitude);
    }
    if (node->address) {
        put_string(out, node->address);
    }
    bytes_put_number(out, node->label_count);
    for (size_t i = 0; i < node->label_count; i++) {
        put_string(out, node->labels[i].key);
        put_string(out, node->labels[i].value);
    }
}

void topology_put(struct buffer *out, const struct topology *topology)
{
    bytes_put_number(out, topology->unit);
    bytes_put_number(out, topology->node_count);
    for (uint32_t v = 0; v < topology->node_count; v++) {
        put_node(out, &topology->nodes[v]);
    }
    bytes_put_number(out, topology->link_count);
    for (uint32_t i = 0; i < topology->link_count; i++) {
        bytes_put_number(out, topology->links[i].source);
        bytes_put_number(out, topology->links[i].target);
        bytes_put_real(out, topology->links[i].cost);
    }
    bytes_put_number(out, topology->origin_count);
    for (uint32_t i = 0; i < topology->origin_count; i++) {
        bytes_put_number(out, topology->origins[i].node);
        put_string(out, topology->origins[i].prefix);
        bytes_put_real(out, topology->origins[i].cost);
    }
}

static const char *get_string(struct bytes_reader *in, struct pool *pool)
{
    size_t length;
    const char *text = bytes_get_text(in, &length);
    return pool_text(pool, text, length);
}

static struct node get_node(struct bytes_reader *in, struct pool *pool)
{
    struct node node = {.id = get_string(in, pool), .state_given = true};
    node.capacity = bytes_get_number(in);
    node.state = bytes_get_below(in, NODE_DOWN + 1);
    uint32_t flags = bytes_get_below(in, FLAGS_END);
    node.no_transit = flags & FLAG_NO_TRANSIT;
    node.located = flags & FLAG_LOCATED;
    if (node.located) {
        node.latitude = bytes_get_real(in);
        node.longitude = bytes_get_real(in);
    }
    node.address = flags & FLAG_ADDRESS ? get_string(in, pool) : NULL;
    node.label_count = bytes_get_count(in);
    struct label *labels = POOL_ARRAY(pool, struct label, node.label_count);
    for (size_t i = 0; i < node.label_count; i++) {
        labels[i].key = get_string(in, pool);
        labels[i].value = get_string(in, pool);
    }
    node.labels = labels;
    return node;
}

static void get_parts(struct bytes_reader *in, struct topology *topology, struct pool *pool)
{
    struct error unused;
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        struct node node = get_node(in, pool);
        in->failed = in->failed || !topology_add_node(topology, &node, &unused);
    }
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        struct link link = {.source = bytes_get_below(in, topology->node_count)};
        link.target = bytes_get_below(in, topology->node_count);
        link.cost = bytes_get_real(in);
        in->failed = in->failed || !topology_add_link(topology, link, &unused);
    }
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        struct origin origin = {.node = bytes_get_below(in, topology->node_count)};
        origin.prefix = get_string(in, pool);
        origin.cost = bytes_get_real(in);
        in->failed = in->failed || !topology_add_origin(topology, origin, &unused);
    }
}

const struct topology *topology_get(struct bytes_reader *in)
{
    struct topology *topology = topology_new(bytes_get_below(in, UNIT_BYTES + 1));
    struct pool pool = {0};
    get_parts(in, topology, &pool);
    pool_free(&pool);
    if (in->failed) {
        topology_release(topology);
        return NULL;
    }
    topology_finish(topology);
    return topology;
}

bool topology_equal(const struct topology *a, const struct topology *b)
{
    if (a == b) {
        return true;
    }
    struct buffer first = {0};
    struct buffer second = {0};
    topology_put(&first, a);
    topology_put(&second, b);
    bool equal =
        first.length == second.length && memcmp(first.data, second.data, first.length) == 0;
    buffer_free(&first);
    buffer_free(&second);
    return equal;
}
