/* GraphML and GML: surveyed, parsed by igraph, and handed to the draft. */
#include "api/formats/draft.h"
#include "api/formats/survey.h"
#include "api/text/references.h"

struct reading {
    struct draft *draft;
    enum graph_format format;
    VECTOR(struct attribute) attributes;
    struct buffer id, label, spare;
};

static const char *resolved(struct buffer *out, const char *text)
{
    out->length = 0;
    references_resolve(out, span_of(text));
    return out->data;
}

/* A copy, without the numbers that the survey put before GraphML's names. */
static struct attributes with_own_names(struct reading *reading, struct attributes attributes)
{
    reading->attributes.count = 0;
    for (size_t i = 0; i < attributes.count; i++) {
        struct attribute attribute = attributes.items[i];
        const char *colon = strchr(attribute.name, ':');
        attribute.name = colon ? colon + 1 : attribute.name;
        VECTOR_PUSH(&reading->attributes, attribute);
    }
    return (struct attributes){reading->attributes.items, reading->attributes.count};
}

/* igraph leaves some character references as they are: in GraphML's ids, and in GML's strings. */
static bool visit_node(void *data, struct attributes attributes, struct error *err)
{
    struct reading *reading = data;
    struct node node = {0};
    for (size_t i = 0; i < attributes.count; i++) {
        if (strcmp(attributes.items[i].name, "id") == 0) {
            node.id = resolved(&reading->id, attribute_text(&attributes.items[i], &reading->spare));
        }
    }
    if (!node.id) {
        return error_set(err, ERROR_INVALID, "node number %u has no id; give it one",
                         reading->draft->topology->node_count + 1);
    }
    attributes = with_own_names(reading, attributes);
    const struct attribute *label = attribute_find(attributes, "label,name");
    if (label && label->text && reading->format == GRAPH_FORMAT_GML) {
        reading->attributes.items[label - attributes.items].text =
            resolved(&reading->label, label->text);
    }
    return draft_add_node(reading->draft, node, CAPACITY_ABSENT, attributes, err);
}

static bool visit_link(void *data, uint32_t source, uint32_t target, struct attributes attributes,
                       struct error *err)
{
    struct reading *reading = data;
    return draft_add_link(reading->draft, source, target, with_own_names(reading, attributes), err);
}

static bool read_graph(struct draft *draft, enum graph_format format, struct span text,
                       struct error *err)
{
    struct reading reading = {.draft = draft, .format = format};
    struct graph_visitor visitor = {visit_node, visit_link, &reading};
    bool ok = graph_read(format, text.text, text.length, &visitor, err);
    free(reading.attributes.items);
    buffer_free(&reading.id);
    buffer_free(&reading.label);
    buffer_free(&reading.spare);
    return ok;
}

bool draft_read_gml(struct draft *draft, struct source *source, struct error *err)
{
    return survey_gml(source->at, err) &&
           read_graph(draft, GRAPH_FORMAT_GML, source_window(source), err);
}

bool draft_read_graphml(struct draft *draft, struct source *source, struct error *err)
{
    struct buffer text = {0};
    bool ok = survey_graphml(source->at, source->legacy, &text, err) &&
              read_graph(draft, GRAPH_FORMAT_GRAPHML, (struct span){text.data, text.length}, err);
    buffer_free(&text);
    return ok;
}
