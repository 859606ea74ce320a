/*
 * Our JSON form is NetworkX's node-link form with a few more fields, so one reader takes both.
 * They differ in what an unknown field means: there an attribute, here most likely a misspelling.
 */
#include "api/formats/draft.h"
#include "api/json/fields.h"
#include "api/json/write.h"

static const char *const document_fields[] = {"unit", "nodes", "links", "edges", "origins", NULL};
static const char *const node_fields[] = {"id",       "capacity",  "state", "transit",
                                          "address",  "labels",    "label", "name",
                                          "latitude", "longitude", NULL};
static const char *const link_fields[] = {"source", "target", "cost", NULL};
static const char *const origin_fields[] = {"node", "prefix", "cost", NULL};
static const char *const patch_fields[] = {"capacity", "state", "address", "labels", NULL};

struct reading {
    struct draft *draft;
    bool node_link;
    VECTOR(struct attribute) attributes;
    struct buffer id;
};

/* A node as JSON gives it. Start it zeroed, and end with parsed_node_free(). */
struct parsed_node {
    struct node node;
    enum capacity_form capacity;
    VECTOR(struct label) labels;
    struct pool texts;
};

static void parsed_node_free(struct parsed_node *parsed)
{
    free(parsed->labels.items);
    pool_free(&parsed->texts);
}

static bool read_labels(const json_t *labels, struct parsed_node *parsed, struct error *err)
{
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)labels, key, value)
    {
        if (json_is_object(value) || json_is_array(value)) {
            return error_set(err, ERROR_INVALID, "the label \"%.60s\" must be a string, not %s",
                             key, json_kind(value));
        }
        const char *text = json_string_value(value);
        if (!text && !json_is_null(value)) {
            struct buffer written = {0};
            json_write(&written, value);
            text = pool_text(&parsed->texts, written.data, written.length);
            buffer_free(&written);
        }
        if (text) {
            VECTOR_PUSH(&parsed->labels, (struct label){key, text});
        }
    }
    parsed->node.labels = parsed->labels.items;
    parsed->node.label_count = parsed->labels.count;
    return true;
}

/* The fields that a patch may change too, labels aside. */
static bool read_cache(const json_t *object, struct parsed_node *parsed, struct error *err)
{
    struct node *node = &parsed->node;
    int state = (int)node->state;
    bool in_bytes = false;
    if (!json_get_amount(object, "capacity", &node->capacity, &in_bytes, err) ||
        !json_get_choice(object, "state", node_state_names, &state, err) ||
        !json_get_text(object, "address", &node->address, err)) {
        return false;
    }
    node->state = (enum node_state)state;
    node->state_given |= json_has(object, "state");
    if (json_has(object, "capacity")) {
        parsed->capacity = in_bytes ? CAPACITY_IN_BYTES : CAPACITY_PLAIN;
    }
    return true;
}

static void warn_of_unknown(const struct reading *reading, const json_t *object,
                            const char *const *known, const char *where)
{
    struct error unknown;
    if (!reading->node_link && !json_only(object, known, &unknown)) {
        warnings_add(reading->draft->warnings, "ignored in %s: %s", where, unknown.message);
    }
}

/* NetworkX lets any value be an id; a grid's are pairs. The result lasts until the next call. */
static const char *read_id(struct reading *reading, const json_t *object, const char *key,
                           struct error *err)
{
    const json_t *id = json_object_get(object, key);
    if (!json_require(object, key, err)) {
        return NULL;
    }
    if (json_is_number(id) || (reading->node_link && json_is_array(id))) {
        reading->id.length = 0;
        json_write(&reading->id, id);
        return reading->id.data;
    }
    const char *text = NULL;
    return json_get_text(object, key, &text, err) ? text : NULL;
}

static uint32_t read_reference(struct reading *reading, const json_t *object, const char *key,
                               struct error *err)
{
    const char *id = read_id(reading, object, key, err);
    uint32_t node = id ? draft_find_node(reading->draft, span_of(id), err) : NO_ID;
    if (id && node == NO_ID) {
        error_prepend(err, "%s: ", key);
    }
    return node;
}

static struct attributes attributes_of(struct reading *reading, const json_t *object)
{
    reading->attributes.count = 0;
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)object, key, value)
    {
        if (json_is_number(value) || json_is_string(value)) {
            VECTOR_PUSH(&reading->attributes, (struct attribute){key, json_string_value(value),
                                                                 json_number_value(value)});
        }
    }
    const json_t *position = json_object_get(object, "pos");
    for (size_t i = 0; i < 2 && json_is_number(json_array_get(position, i)); i++) {
        VECTOR_PUSH(&reading->attributes,
                    (struct attribute){i == 0 ? "longitude" : "latitude", NULL,
                                       json_number_value(json_array_get(position, i))});
    }
    return (struct attributes){reading->attributes.items, reading->attributes.count};
}

static bool read_own_fields(const json_t *object, struct parsed_node *parsed, struct error *err)
{
    bool transit = true;
    json_t *labels = NULL;
    bool ok = read_cache(object, parsed, err) && json_get_bool(object, "transit", &transit, err) &&
              json_get_object(object, "labels", &labels, err) && read_labels(labels, parsed, err);
    parsed->node.no_transit = !transit;
    return ok;
}

static bool check_coordinates(const json_t *object, struct error *err)
{
    double degrees;
    return json_get_number(object, "latitude", -90, 90, &degrees, err) &&
           json_get_number(object, "longitude", -360, 360, &degrees, err);
}

static bool read_node(struct reading *reading, const json_t *object, struct error *err)
{
    const char *id = read_id(reading, object, "id", err);
    if (!id || (!reading->node_link && !check_coordinates(object, err))) {
        return false;
    }
    warn_of_unknown(reading, object, node_fields, "nodes");
    struct parsed_node parsed = {0};
    bool ok = read_own_fields(object, &parsed, err);
    if (!ok && reading->node_link && !json_has(object, "capacity")) {
        /* Somebody else's "state" may well be Ohio. */
        warnings_add(reading->draft->warnings, "ignored in nodes: %s", err->message);
        parsed.node = (struct node){0};
        ok = true;
    }
    parsed.node.id = id;
    ok = ok && draft_add_node(reading->draft, parsed.node, parsed.capacity,
                              attributes_of(reading, object), err);
    parsed_node_free(&parsed);
    return ok;
}

static bool read_link(struct reading *reading, const json_t *object, struct error *err)
{
    uint32_t source = read_reference(reading, object, "source", err);
    uint32_t target = source == NO_ID ? NO_ID : read_reference(reading, object, "target", err);
    if (target == NO_ID) {
        return false;
    }
    const json_t *cost = json_object_get(object, "cost");
    if (json_has(object, "cost") && !json_is_number(cost) && !json_is_string(cost)) {
        return error_set(err, ERROR_INVALID, "\"cost\" must be a number, not %s", json_kind(cost));
    }
    if (reading->draft->settings.costing == COSTING_OWN) {
        warn_of_unknown(reading, object, link_fields, "links");
    }
    return draft_add_link(reading->draft, source, target, attributes_of(reading, object), err);
}

static bool read_origin(struct reading *reading, const json_t *object, struct error *err)
{
    struct origin origin = {read_reference(reading, object, "node", err), "", 0};
    warn_of_unknown(reading, object, origin_fields, "origins");
    return origin.node != NO_ID && json_get_text(object, "prefix", &origin.prefix, err) &&
           json_get_number(object, "cost", 0, COST_MAX, &origin.cost, err) &&
           topology_add_origin(reading->draft->topology, origin, err);
}

static bool read_each(struct reading *reading, const json_t *document, const char *key,
                      bool (*read)(struct reading *, const json_t *, struct error *),
                      struct error *err)
{
    json_t *list = NULL;
    if (!json_get_array(document, key, &list, err)) {
        return false;
    }
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *object = json_array_get(list, i);
        if (!json_expect(object, JSON_OBJECT, "it", err) || !read(reading, object, err)) {
            return error_prefix(err, "%s[%zu]: ", key, i);
        }
    }
    return true;
}

bool draft_read_json(struct draft *draft, const json_t *document, struct error *err)
{
    if (!json_expect(document, JSON_OBJECT, "a topology", err) ||
        !json_require(document, "nodes", err) ||
        !json_get_choice(document, "unit", unit_names, &draft->file_unit, err)) {
        return false;
    }
    if (json_has(document, "adjacency")) {
        return error_set(err, ERROR_INVALID,
                         "this is NetworkX's adjacency form; save it with node_link_data()");
    }
    struct reading reading = {
        .draft = draft,
        .node_link = json_has(document, "directed") || json_has(document, "multigraph") ||
                     json_has(document, "graph"),
    };
    warn_of_unknown(&reading, document, document_fields, "the topology");
    bool ok = read_each(&reading, document, "nodes", read_node, err) &&
              read_each(&reading, document, "links", read_link, err) &&
              read_each(&reading, document, "edges", read_link, err) &&
              read_each(&reading, document, "origins", read_origin, err);
    free(reading.attributes.items);
    buffer_free(&reading.id);
    return ok;
}

/* The node's labels with the patch's over them; nulls stay, for read_labels() to skip. */
static json_t *merge_labels(const struct node *node, const json_t *patch)
{
    const json_t *changes = json_object_get(patch, "labels");
    json_t *merged = json_object();
    for (size_t i = 0; i < node->label_count && !json_is_null(changes); i++) {
        json_object_set_new(merged, node->labels[i].key, json_string(node->labels[i].value));
    }
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)changes, key, value)
    {
        json_object_set_new(merged, key, json_deep_copy(value));
    }
    return merged;
}

static bool apply_patch(const json_t *patch, enum unit unit, struct parsed_node *parsed,
                        struct error *err)
{
    struct node *node = &parsed->node;
    node->capacity = json_is_null(json_object_get(patch, "capacity")) ? 0 : node->capacity;
    node->state = json_is_null(json_object_get(patch, "state")) ? NODE_ACTIVE : node->state;
    node->address = json_is_null(json_object_get(patch, "address")) ? NULL : node->address;
    json_t *labels = NULL;
    return json_expect(patch, JSON_OBJECT, "a patch", err) && json_only(patch, patch_fields, err) &&
           json_get_object(patch, "labels", &labels, err) && read_cache(patch, parsed, err) &&
           (parsed->capacity != CAPACITY_IN_BYTES || unit == UNIT_BYTES ||
            error_set(err, ERROR_INVALID,
                      "\"capacity\" is in bytes, but the topology's unit is items; give a number"));
}

const struct topology *topology_patch_node(const struct topology *topology, uint32_t node,
                                           const json_t *patch, struct error *err)
{
    struct topology *copy = topology_copy(topology);
    struct parsed_node parsed = {.node = topology->nodes[node]};
    json_t *labels = merge_labels(&parsed.node, patch);
    bool ok = apply_patch(patch, topology->unit, &parsed, err) &&
              read_labels(labels, &parsed, err) && topology_set_node(copy, node, &parsed.node, err);
    json_decref(labels);
    parsed_node_free(&parsed);
    if (!ok) {
        topology_release(copy);
        return NULL;
    }
    topology_finish(copy);
    return copy;
}
