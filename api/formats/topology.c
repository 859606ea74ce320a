#include "api/formats/topology.h"

#include "api/formats/draft.h"
#include "api/json/read.h"

static bool read_json(struct draft *draft, struct source *source, struct error *err)
{
    json_t *document = json_read(source, JSON_MEMORY_LARGE, err);
    bool ok = document && draft_read_json(draft, document, err);
    json_decref(document);
    return ok;
}

/* Whether some line is the heading of Mini-NDN's links or nodes. */
static bool has_section(struct span text)
{
    while (text.length > 0) {
        struct span line = span_trim(span_cut(&text, '\n'));
        if (span_is(line, "[nodes]") || span_is(line, "[links]")) {
            return true;
        }
    }
    return false;
}

/* Whether the word "graph" opens a list. Other keys, such as Creator, may come before it. */
static bool has_gml_graph(const char *text)
{
    for (const char *at = text; (at = strstr(at, "graph")); at++) {
        const char *next = at + strlen("graph");
        if ((at == text || strchr(" \t\n", at[-1])) && next[strspn(next, " \t\n")] == '[') {
            return true;
        }
    }
    return false;
}

static bool read_any(struct draft *draft, struct source *source, struct error *err)
{
    char first;
    if (!source_want_all(source, err) || !source_peek(source, &first, err)) {
        return false;
    }
    if (!first) {
        return error_set(err, ERROR_SYNTAX, "the text is empty; give a topology");
    }
    if (first == '<') {
        return draft_read_graphml(draft, source, err);
    }
    if (first != '{' && has_section(source_window(source))) {
        return draft_read_minindn(draft, source, err);
    }
    if (first == '{' || first == '[') {
        return read_json(draft, source, err);
    }
    return has_gml_graph(source->at) ? draft_read_gml(draft, source, err)
                                     : draft_read_edge_list(draft, source, err);
}

static const struct topology *conclude(struct draft *draft, bool ok, struct error *err)
{
    if (!ok) {
        draft_abandon(draft);
        return NULL;
    }
    return draft_finish(draft, err);
}

const struct topology *topology_read(struct source *source, const struct topology_options *options,
                                     struct warnings *warnings, struct error *err)
{
    struct draft draft;
    if (!draft_begin(&draft, options, warnings, err)) {
        return NULL;
    }
    bool ok = read_any(&draft, source, err);
    source_warn(source, warnings);
    return conclude(&draft, ok, err);
}

const struct topology *topology_from_json(const json_t *document,
                                          const struct topology_options *options,
                                          struct warnings *warnings, struct error *err)
{
    struct draft draft;
    return draft_begin(&draft, options, warnings, err)
               ? conclude(&draft, draft_read_json(&draft, document, err), err)
               : NULL;
}
