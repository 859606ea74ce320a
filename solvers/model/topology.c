#include "solvers/model/topology.h"

#include <math.h>
#include <string.h>

#include "solvers/base/utf8.h"

enum {
    TEXT_LENGTH_MAX = 2048,
    LABELS_MAX = 64,
};

const char *const unit_names[] = {"items", "bytes", NULL};
const char *const node_state_names[] = {"active", "draining", "down", NULL};

struct topology *topology_new(enum unit unit)
{
    struct topology *topology = NEW(struct topology);
    topology->unit = unit;
    topology->ids = names_new();
    return topology;
}

const struct topology *topology_retain(const struct topology *topology)
{
    refcount_retain(&topology->refs);
    return topology;
}

void topology_release(const struct topology *topology)
{
    if (!topology || !refcount_release(&topology->refs)) {
        return;
    }
    struct topology *owned = (struct topology *)topology;
    free(owned->nodes);
    free(owned->links);
    free(owned->origins);
    names_release(owned->ids);
    pool_free(&owned->texts);
    free(owned);
}

static const char *keep_text(struct topology *topology, const char *text)
{
    return text ? pool_text(&topology->texts, text, strlen(text)) : NULL;
}

static bool check_text(const char *what, const char *text, size_t length_max, struct error *err)
{
    size_t length = strlen(text);
    if (length > length_max) {
        return error_set(err, ERROR_INVALID, "%s \"%.40s...\" has %zu bytes; the limit is %zu",
                         what, text, length, length_max);
    }
    if (!utf8_is_printable(text, length)) {
        return error_set(err, ERROR_INVALID,
                         "%s \"%.80s\" must be UTF-8 without control characters", what, text);
    }
    return true;
}

static bool check_cost(double cost, struct error *err)
{
    return (cost >= 0 && cost <= COST_MAX) ||
           error_set(err, ERROR_INVALID, "cost is %g; it must be from 0 to %g", cost, COST_MAX);
}

static bool check_labels(const struct node *node, struct error *err)
{
    if (node->label_count > LABELS_MAX) {
        return error_set(err, ERROR_INVALID, "it has %zu labels; the limit is %d",
                         node->label_count, LABELS_MAX);
    }
    for (size_t i = 0; i < node->label_count; i++) {
        const struct label *label = &node->labels[i];
        if (!check_text("the label", label->key, TEXT_LENGTH_MAX, err)) {
            return false;
        }
        /* A value is only ever shown, so it may span lines, as some maps' place names do. */
        size_t length = strlen(label->value);
        if (length > TEXT_LENGTH_MAX || !utf8_is_valid(label->value, length)) {
            return error_set(err, ERROR_INVALID, "label \"%s\" must be at most %d bytes of UTF-8",
                             label->key, TEXT_LENGTH_MAX);
        }
    }
    return true;
}

static bool check_node(const struct node *node, struct error *err)
{
    if (node->capacity > AMOUNT_MAX) {
        return error_set(err, ERROR_INVALID, "capacity is over the limit of 2^53");
    }
    if (node->located && !(isfinite(node->latitude) && isfinite(node->longitude))) {
        return error_set(err, ERROR_INVALID, "its coordinates must be finite numbers");
    }
    return (!node->address || check_text("address", node->address, TEXT_LENGTH_MAX, err)) &&
           check_labels(node, err);
}

static void store_node(struct topology *topology, uint32_t index, const struct node *node)
{
    struct node kept = *node;
    kept.id = names_text(topology->ids, index);
    kept.address = keep_text(topology, node->address);
    struct label *labels = NULL;
    if (node->label_count > 0) {
        labels = POOL_ARRAY(&topology->texts, struct label, node->label_count);
    }
    for (size_t i = 0; i < node->label_count; i++) {
        labels[i].key = keep_text(topology, node->labels[i].key);
        labels[i].value = keep_text(topology, node->labels[i].value);
    }
    kept.labels = labels;
    topology->nodes[index] = kept;
}

static void append_node(struct topology *topology, const struct node *node)
{
    uint32_t index = names_intern(topology->ids, node->id, strlen(node->id));
    topology->nodes = mem_grow(topology->nodes, &topology->node_room, index + 1, sizeof *node);
    topology->node_count = index + 1;
    store_node(topology, index, node);
}

static void append_link(struct topology *topology, struct link link)
{
    topology->links =
        mem_grow(topology->links, &topology->link_room, topology->link_count + 1, sizeof link);
    topology->links[topology->link_count++] = link;
}

static void append_origin(struct topology *topology, struct origin origin)
{
    origin.prefix = keep_text(topology, origin.prefix ? origin.prefix : "");
    topology->origins = mem_grow(topology->origins, &topology->origin_room,
                                 topology->origin_count + 1, sizeof origin);
    topology->origins[topology->origin_count++] = origin;
}

struct topology *topology_copy(const struct topology *topology)
{
    struct topology *copy = topology_new(topology->unit);
    for (uint32_t i = 0; i < topology->node_count; i++) {
        append_node(copy, &topology->nodes[i]);
    }
    for (uint32_t i = 0; i < topology->link_count; i++) {
        append_link(copy, topology->links[i]);
    }
    for (uint32_t i = 0; i < topology->origin_count; i++) {
        append_origin(copy, topology->origins[i]);
    }
    return copy;
}

static bool check_room(uint32_t count, uint32_t limit, const char *what, struct error *err)
{
    return count < limit ||
           error_set(err, ERROR_TOO_LARGE, "a topology may have at most %u %s", limit, what);
}

bool topology_add_node(struct topology *topology, const struct node *node, struct error *err)
{
    if (!node->id || !node->id[0]) {
        return error_set(err, ERROR_INVALID, "a node's id must not be empty");
    }
    if (!check_room(topology->node_count, TOPOLOGY_NODES_MAX, "nodes", err) ||
        !check_text("the node id", node->id, NODE_ID_LENGTH_MAX, err)) {
        return false;
    }
    if (topology_find(topology, node->id, strlen(node->id)) != NO_ID) {
        return error_set(err, ERROR_INVALID, "duplicate node id \"%s\"; give each node its own",
                         node->id);
    }
    if (!check_node(node, err)) {
        return error_prefix(err, "node \"%s\": ", node->id);
    }
    append_node(topology, node);
    return true;
}

bool topology_set_node(struct topology *topology, uint32_t index, const struct node *node,
                       struct error *err)
{
    if (!check_node(node, err)) {
        return error_prefix(err, "node \"%s\": ", topology->nodes[index].id);
    }
    store_node(topology, index, node);
    return true;
}

bool topology_add_link(struct topology *topology, struct link link, struct error *err)
{
    if (link.source >= topology->node_count || link.target >= topology->node_count) {
        return error_set(err, ERROR_INVALID, "a link ends at a node that does not exist");
    }
    if (!check_room(topology->link_count, TOPOLOGY_LINKS_MAX, "links", err)) {
        return false;
    }
    if (!check_cost(link.cost, err)) {
        return error_prefix(err,
                            "the link from \"%s\" to \"%s\": ", topology->nodes[link.source].id,
                            topology->nodes[link.target].id);
    }
    append_link(topology, link);
    return true;
}

bool topology_add_origin(struct topology *topology, struct origin origin, struct error *err)
{
    if (origin.node >= topology->node_count) {
        return error_set(err, ERROR_INVALID, "an origin is at a node that does not exist");
    }
    if (!check_room(topology->origin_count, TOPOLOGY_ORIGINS_MAX, "origins", err)) {
        return false;
    }
    if (!check_cost(origin.cost, err) ||
        (origin.prefix && !check_text("prefix", origin.prefix, NAME_LENGTH_MAX, err))) {
        return error_prefix(err, "the origin at \"%s\": ", topology->nodes[origin.node].id);
    }
    append_origin(topology, origin);
    return true;
}

/* Keeps the first of parallel links, in its place, at the cost of the cheapest. */
static void merge_links(struct topology *topology)
{
    struct names *pairs = names_new();
    uint32_t kept = 0;
    for (uint32_t i = 0; i < topology->link_count; i++) {
        struct link link = topology->links[i];
        if (link.source == link.target) {
            continue;
        }
        bool rising = link.source < link.target;
        uint32_t ends[] = {rising ? link.source : link.target, rising ? link.target : link.source};
        uint32_t index = names_intern(pairs, (const char *)ends, sizeof ends);
        if (index == kept) {
            topology->links[kept++] = link;
        } else {
            topology->links[index].cost = fmin(topology->links[index].cost, link.cost);
        }
    }
    topology->link_count = kept;
    names_release(pairs);
}

static int compare_ids(const void *a, const void *b, void *data)
{
    const struct node *nodes = data;
    return strcmp(nodes[*(const uint32_t *)a].id, nodes[*(const uint32_t *)b].id);
}

static void rank_ids(struct topology *topology)
{
    uint32_t *order = NEW_ARRAY(uint32_t, topology->node_count);
    for (uint32_t i = 0; i < topology->node_count; i++) {
        order[i] = i;
    }
    qsort_r(order, topology->node_count, sizeof *order, compare_ids, topology->nodes);
    topology->id_rank = POOL_ARRAY(&topology->texts, uint32_t, topology->node_count);
    for (uint32_t i = 0; i < topology->node_count; i++) {
        topology->id_rank[order[i]] = i;
    }
    free(order);
}

static int compare_neighbours(const void *a, const void *b, void *data)
{
    const uint32_t *id_rank = data;
    return (int)id_rank[((const struct neighbour *)a)->node] -
           (int)id_rank[((const struct neighbour *)b)->node];
}

static void list_neighbours(struct topology *topology)
{
    /* Counted two places ahead, so that filling the runs leaves each start where it belongs. */
    uint32_t *first = POOL_ARRAY(&topology->texts, uint32_t, topology->node_count + 2);
    for (uint32_t i = 0; i < topology->link_count; i++) {
        first[topology->links[i].source + 2]++;
        first[topology->links[i].target + 2]++;
    }
    for (uint32_t v = 0; v < topology->node_count; v++) {
        first[v + 2] += first[v + 1];
    }
    struct neighbour *list =
        POOL_ARRAY(&topology->texts, struct neighbour, 2 * topology->link_count);
    for (uint32_t i = 0; i < topology->link_count; i++) {
        struct link link = topology->links[i];
        list[first[link.source + 1]++] = (struct neighbour){link.target, i, link.cost};
        list[first[link.target + 1]++] = (struct neighbour){link.source, i, link.cost};
    }
    for (uint32_t v = 0; v < topology->node_count; v++) {
        qsort_r(list + first[v], first[v + 1] - first[v], sizeof *list, compare_neighbours,
                topology->id_rank);
    }
    topology->neighbours = list;
    topology->first_neighbour = first;
}

void topology_finish(struct topology *topology)
{
    merge_links(topology);
    rank_ids(topology);
    list_neighbours(topology);
}

uint32_t topology_find(const struct topology *topology, const char *id, size_t length)
{
    return names_find(topology->ids, id, length);
}

uint32_t topology_resolve(const struct topology *topology, const char *id_or_name,
                          struct error *err)
{
    uint32_t found = topology_find(topology, id_or_name, strlen(id_or_name));
    if (found != NO_ID) {
        return found;
    }
    for (uint32_t i = 0; i < topology->node_count; i++) {
        const char *name = node_label(&topology->nodes[i], "name");
        if (!name || strcmp(name, id_or_name) != 0) {
            continue;
        }
        if (found != NO_ID) {
            error_format(
                err, ERROR_INVALID,
                "the label \"%s\" is ambiguous: nodes \"%s\" and \"%s\" have it; use an id", name,
                topology->nodes[found].id, topology->nodes[i].id);
            return NO_ID;
        }
        found = i;
    }
    if (found == NO_ID) {
        error_format(err, ERROR_INVALID, "no node has the id or label \"%s\"", id_or_name);
    }
    return found;
}

const char *node_label(const struct node *node, const char *key)
{
    for (size_t i = 0; i < node->label_count; i++) {
        if (strcmp(node->labels[i].key, key) == 0) {
            return node->labels[i].value;
        }
    }
    return NULL;
}
