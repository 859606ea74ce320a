#include "api/formats/draft.h"

#include <math.h>

const struct attribute *attribute_find(struct attributes attributes, const char *names)
{
    for (struct span rest = span_of(names); rest.length > 0;) {
        struct span name = span_cut(&rest, ',');
        for (size_t i = 0; i < attributes.count; i++) {
            if (span_is(name, attributes.items[i].name)) {
                return &attributes.items[i];
            }
        }
    }
    return NULL;
}

const char *attribute_text(const struct attribute *attribute, struct buffer *spare)
{
    if (attribute->text) {
        return attribute->text;
    }
    spare->length = 0;
    number_write(spare, attribute->number);
    return spare->data;
}

static bool parse_unit(const char *text, struct draft_settings *settings, struct error *err)
{
    for (int unit = 0; text && unit_names[unit]; unit++) {
        settings->unit = strcmp(text, unit_names[unit]) == 0 ? unit : settings->unit;
    }
    if (text && settings->unit < 0) {
        return error_set(err, ERROR_INVALID, "unit cannot be \"%.60s\"; use items or bytes", text);
    }
    if (settings->unit == UNIT_ITEMS && settings->capacity_in_bytes) {
        return error_set(err, ERROR_INVALID, "capacity is in bytes, but unit is items; drop one");
    }
    return true;
}

static bool parse_origin_cost(const struct topology_options *options, double *cost,
                              struct error *err)
{
    if (!options->origin_cost) {
        return true;
    }
    if (options->origin_count == 0) {
        return error_set(err, ERROR_INVALID, "an origin cost needs an origin to go with it");
    }
    return cost_parse(span_of(options->origin_cost), DECIMAL_USUAL, cost, err) ||
           error_prefix(err, "origin cost: ");
}

static enum costing costing_named(const char *name)
{
    if (!name) {
        return COSTING_OWN;
    }
    if (strcmp(name, "hops") == 0 || strcmp(name, "1") == 0) {
        return COSTING_HOPS;
    }
    return strcmp(name, "distance") == 0 ? COSTING_DISTANCE : COSTING_NAMED;
}

static bool parse_options(const struct topology_options *options, struct draft_settings *settings,
                          struct error *err)
{
    *settings = (struct draft_settings){.unit = -1, .costing = costing_named(options->link_cost)};
    if (options->capacity &&
        !amount_parse(span_of(options->capacity), DECIMAL_USUAL, &settings->capacity,
                      &settings->capacity_in_bytes, err)) {
        return error_prefix(err, "capacity: ");
    }
    return parse_unit(options->unit, settings, err) &&
           parse_origin_cost(options, &settings->origin_cost, err);
}

bool topology_options_check(const struct topology_options *options, struct error *err)
{
    struct draft_settings settings;
    return parse_options(options, &settings, err);
}

bool draft_begin(struct draft *draft, const struct topology_options *options,
                 struct warnings *warnings, struct error *err)
{
    static const struct topology_options none;
    *draft = (struct draft){.options = options ? options : &none, .warnings = warnings};
    if (!parse_options(draft->options, &draft->settings, err)) {
        return false;
    }
    bool named = draft->settings.costing == COSTING_NAMED;
    draft->cost_attribute = named ? draft->options->link_cost : "cost";
    draft->file_unit = -1;
    draft->topology = topology_new(UNIT_ITEMS);
    return true;
}

void draft_abandon(struct draft *draft)
{
    topology_release(draft->topology);
    free(draft->uncosted.items);
    buffer_free(&draft->unused_cost);
    buffer_free(&draft->other_choices);
}

/* NAN if it is absent, or no number. */
static double degrees_of(struct attributes attributes, const char *names)
{
    const struct attribute *found = attribute_find(attributes, names);
    double degrees = found ? found->number : NAN;
    struct error ignored;
    if (found && found->text &&
        !number_parse(span_of(found->text), DECIMAL_POINT, &degrees, &ignored)) {
        return NAN;
    }
    return degrees;
}

static void locate(struct draft *draft, struct node *node, struct attributes attributes)
{
    double latitude = degrees_of(attributes, "latitude,lat");
    double longitude = degrees_of(attributes, "longitude,lon,lng,long");
    if (fabs(latitude) <= 90 && fabs(longitude) <= 360) {
        node->located = true;
        node->latitude = latitude;
        node->longitude = longitude;
    } else if (!isnan(latitude) && !isnan(longitude)) {
        draft->planar = true;
    }
}

bool draft_add_node(struct draft *draft, struct node node, enum capacity_form capacity,
                    struct attributes attributes, struct error *err)
{
    if (capacity == CAPACITY_ABSENT && draft->options->capacity) {
        node.capacity = draft->settings.capacity;
        capacity = draft->settings.capacity_in_bytes ? CAPACITY_IN_BYTES : CAPACITY_PLAIN;
        draft->default_capacities++;
    }
    draft->byte_capacities += capacity == CAPACITY_IN_BYTES;
    draft->plain_capacities += capacity == CAPACITY_PLAIN && node.capacity > 0;
    locate(draft, &node, attributes);

    const struct attribute *name = attribute_find(attributes, "label,name");
    struct buffer spare = {0};
    struct label *labels = NULL;
    if (name && !node_label(&node, "name")) {
        labels = NEW_ARRAY(struct label, node.label_count + 1);
        for (size_t i = 0; i < node.label_count; i++) {
            labels[i] = node.labels[i];
        }
        labels[node.label_count++] = (struct label){"name", attribute_text(name, &spare)};
        node.labels = labels;
    }
    bool ok = topology_add_node(draft->topology, &node, err);
    free(labels);
    buffer_free(&spare);
    return ok;
}

uint32_t draft_mention_node(struct draft *draft, struct span id, struct error *err)
{
    uint32_t node = topology_find(draft->topology, id.text, id.length);
    if (node != NO_ID) {
        return node;
    }
    char *text = mem_text(id.text, id.length);
    bool ok = draft_add_node(draft, (struct node){.id = text}, CAPACITY_ABSENT,
                             (struct attributes){0}, err);
    free(text);
    return ok ? draft->topology->node_count - 1 : NO_ID;
}

uint32_t draft_find_node(const struct draft *draft, struct span id, struct error *err)
{
    uint32_t node = topology_find(draft->topology, id.text, id.length);
    if (node == NO_ID) {
        error_format(err, ERROR_INVALID,
                     "no node has the id \"%.*s\"; declare it, or correct the id", SPAN_SHOWN(id));
    }
    return node;
}

static bool settle_unit(struct draft *draft, struct error *err)
{
    int unit = draft->settings.unit >= 0 ? draft->settings.unit : draft->file_unit;
    if (draft->byte_capacities > 0 && unit == UNIT_ITEMS) {
        return error_set(err, ERROR_INVALID,
                         "a capacity is in bytes, but the unit is items; set \"unit\" to bytes");
    }
    if (draft->byte_capacities > 0 && draft->plain_capacities > 0 && unit < 0) {
        return error_set(err, ERROR_INVALID,
                         "some capacities are in bytes and some are bare numbers; set \"unit\" to "
                         "bytes if all are");
    }
    bool bytes = unit == UNIT_BYTES || draft->byte_capacities > 0;
    draft->topology->unit = bytes ? UNIT_BYTES : UNIT_ITEMS;
    if (draft->options->capacity && draft->default_capacities == 0) {
        warnings_add(draft->warnings,
                     "every node states its own capacity, so the one given was not used");
    }
    return true;
}

/* An id or a label may have "=" in it, so the whole text is tried first. */
static bool add_given_origin(struct draft *draft, const char *text, struct error *err)
{
    struct origin origin = {topology_resolve(draft->topology, text, err), "",
                            draft->settings.origin_cost};
    const char *equals = strchr(text, '=');
    if (origin.node == NO_ID && equals) {
        char *node = mem_text(text, (size_t)(equals - text));
        origin.node = topology_resolve(draft->topology, node, err);
        origin.prefix = equals + 1;
        free(node);
    }
    return (origin.node != NO_ID && topology_add_origin(draft->topology, origin, err)) ||
           error_prefix(err, "origin: ");
}

static bool settle_origins(struct draft *draft, struct error *err)
{
    if (draft->options->origin_count > 0) {
        draft->topology->origin_count = 0;
    }
    for (size_t i = 0; i < draft->options->origin_count; i++) {
        if (!add_given_origin(draft, draft->options->origins[i], err)) {
            return false;
        }
    }
    return true;
}

const struct topology *draft_finish(struct draft *draft, struct error *err)
{
    struct topology *topology = draft->topology;
    for (uint32_t v = 0; draft->planar && v < topology->node_count; v++) {
        topology->nodes[v].located = false;
    }
    bool ok = (topology->node_count > 0 ||
               error_set(err, ERROR_INVALID, "the topology has no nodes; give it at least one")) &&
              settle_unit(draft, err) && draft_settle_costs(draft, err) &&
              settle_origins(draft, err);
    if (ok) {
        topology_finish(topology);
        draft->topology = NULL;
    }
    draft_abandon(draft);
    return ok ? topology : NULL;
}
