/* GraphML and GML: surveyed, parsed by igraph, and handed to the draft. */
#include "api/formats/draft.h"
#include "api/formats/survey.h"
#include "api/text/references.h"

struct reading {
    struct draft *draft;
    enum graph_format format;
    struct buffer id, label, spare;
};

static const char *resolved(struct buffer *out, const char *text)
{
    out->length = 0;
    references_resolve(out, span_of(text));
    return out->data;
}

/* igraph leaves some character references as they are: in GraphML's ids, and in GML's strings. */
static bool visit_node(void *data, struct attributes attributes, struct error *err)
{
    struct reading *reading = data;
    struct attribute *own = mem_copy(attributes.items, attributes.count, sizeof *own);
    struct node node = {.id = ""};
    const struct attribute *label = attribute_find(attributes, "label,name");
    if (label && label->text && reading->format == GRAPH_FORMAT_GML) {
        own[label - attributes.items].text = resolved(&reading->label, label->text);
    }
    for (size_t i = 0; i < attributes.count; i++) {
        if (strcmp(own[i].name, "id") == 0) {
            node.id = resolved(&reading->id, attribute_text(&own[i], &reading->spare));
        }
    }
    bool ok = draft_add_node(reading->draft, node, CAPACITY_ABSENT,
                             (struct attributes){own, attributes.count}, err);
    free(own);
    return ok;
}

static bool visit_link(void *data, uint32_t source, uint32_t target, struct attributes attributes,
                       struct error *err)
{
    return draft_add_link(((struct reading *)data)->draft, source, target, attributes, err);
}

static bool read_graph(struct draft *draft, enum graph_format format, struct span text,
                       struct error *err)
{
    struct reading reading = {.draft = draft, .format = format};
    struct graph_visitor visitor = {visit_node, visit_link, &reading};
    bool ok = graph_read(format, text.text, text.length, &visitor, err);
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
    return survey_graphml(source->at, source->legacy, err) &&
           read_graph(draft, GRAPH_FORMAT_GRAPHML, source_window(source), err);
}
