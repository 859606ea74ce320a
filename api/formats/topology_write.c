#include "api/formats/topology.h"
#include "api/json/write.h"

static void write_key(struct buffer *out, const char *key)
{
    buffer_puts(out, out->data[out->length - 1] == '{' ? "" : ", ");
    json_write_text(out, key);
    buffer_puts(out, ": ");
}

static void write_text(struct buffer *out, const char *key, const char *text)
{
    write_key(out, key);
    json_write_text(out, text);
}

static void write_number(struct buffer *out, const char *key, double number)
{
    write_key(out, key);
    json_write_number(out, number);
}

static void write_node(struct buffer *out, const struct topology *topology, uint32_t index)
{
    const struct node *node = &topology->nodes[index];
    write_text(out, "id", node->id);
    write_number(out, "capacity", (double)node->capacity);
    if (node->state_given || node->state != NODE_ACTIVE) {
        write_text(out, "state", node_state_names[node->state]);
    }
    if (node->no_transit) {
        buffer_puts(out, ", \"transit\": false");
    }
    if (node->address) {
        write_text(out, "address", node->address);
    }
    if (node->located) {
        write_number(out, "latitude", node->latitude);
        write_number(out, "longitude", node->longitude);
    }
    if (node->label_count > 0) {
        buffer_puts(out, ", \"labels\": {");
        for (size_t i = 0; i < node->label_count; i++) {
            write_text(out, node->labels[i].key, node->labels[i].value);
        }
        buffer_puts(out, "}");
    }
}

static void write_link(struct buffer *out, const struct topology *topology, uint32_t index)
{
    const struct link *link = &topology->links[index];
    write_text(out, "source", topology->nodes[link->source].id);
    write_text(out, "target", topology->nodes[link->target].id);
    write_number(out, "cost", link->cost);
}

static void write_origin(struct buffer *out, const struct topology *topology, uint32_t index)
{
    const struct origin *origin = &topology->origins[index];
    write_text(out, "node", topology->nodes[origin->node].id);
    write_text(out, "prefix", origin->prefix);
    write_number(out, "cost", origin->cost);
}

static void write_list(struct buffer *out, const struct topology *topology, const char *key,
                       uint32_t count,
                       void (*write)(struct buffer *, const struct topology *, uint32_t))
{
    buffer_printf(out, ",\n  \"%s\": [", key);
    for (uint32_t i = 0; i < count; i++) {
        buffer_puts(out, i == 0 ? "\n    {" : ",\n    {");
        write(out, topology, i);
        buffer_puts(out, "}");
    }
    buffer_puts(out, count == 0 ? "]" : "\n  ]");
}

void topology_write(struct buffer *out, const struct topology *topology)
{
    buffer_printf(out, "{\n  \"unit\": \"%s\"", unit_names[topology->unit]);
    write_list(out, topology, "nodes", topology->node_count, write_node);
    write_list(out, topology, "links", topology->link_count, write_link);
    write_list(out, topology, "origins", topology->origin_count, write_origin);
    buffer_puts(out, "\n}\n");
}
