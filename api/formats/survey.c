#include "api/formats/survey.h"

#include <ctype.h>
#include <stdio.h>

#include "api/text/references.h"
#include "solvers/model/topology.h"

enum {
    ATTRIBUTES_MAX = 256,
    VALUES_MAX = 10000000,
    GML_DEPTH_MAX = 32,
    TAG_LENGTH_MAX = 16 << 10,
};

#define BLANKS " \t\n"

struct tally {
    size_t elements;
    size_t attributes;
};

static bool check_tallies(struct tally nodes, struct tally links, struct error *err)
{
    if (nodes.elements > TOPOLOGY_NODES_MAX || links.elements > TOPOLOGY_LINKS_MAX) {
        return error_set(err, ERROR_TOO_LARGE, "a topology may have at most %d nodes and %d links",
                         TOPOLOGY_NODES_MAX, TOPOLOGY_LINKS_MAX);
    }
    if (nodes.attributes > ATTRIBUTES_MAX || links.attributes > ATTRIBUTES_MAX ||
        links.attributes * links.elements > VALUES_MAX) {
        return error_set(err, ERROR_TOO_LARGE,
                         "there are too many attributes: the limit is %d kinds, and %d for kinds "
                         "times links",
                         ATTRIBUTES_MAX, VALUES_MAX);
    }
    return true;
}

static bool blame_line(const char *text, const char *at, struct error *err)
{
    return error_prefix(err, "line %zu: ", 1 + span_count(span_between(text, at), '\n'));
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* GraphML. What is malformed is passed over here, for igraph to refuse. */

struct tag {
    const char *start;
    struct span name;       /* without a namespace prefix */
    struct span attributes; /* up to the closing '>' */
};

struct xml_survey {
    struct names *ids;
    struct tally nodes, links;
    size_t graphs, keys;
    struct buffer id;
    struct buffer *out;
    const char *copied; /* how much of the text is in `out` */
};

static const char *skip_past(const char *at, const char *end)
{
    const char *found = strstr(at, end);
    return found ? found + strlen(end) : strchr(at, '\0');
}

static const char *find_tag_end(const char *at)
{
    while (*(at += strcspn(at, "\"'>")) && *at != '>') {
        at = skip_past(at + 1, *at == '"' ? "\"" : "'");
    }
    return at;
}

static bool next_tag(const char **at, struct tag *tag)
{
    const char *start;
    while ((start = strchr(*at, '<'))) {
        const char *closer = starts_with(start, "<!--")        ? "-->"
                             : starts_with(start, "<![CDATA[") ? "]]>"
                             : start[1] == '?'                 ? "?>"
                                                               : NULL;
        if (!closer) {
            const char *name_end = start + 1 + strcspn(start + 1, BLANKS "/>");
            const char *colon = memrchr(start, ':', (size_t)(name_end - start));
            *at = find_tag_end(name_end);
            *tag = (struct tag){start, span_between((colon ? colon : start) + 1, name_end),
                                span_between(name_end, *at)};
            return true;
        }
        *at = skip_past(start, closer);
    }
    return false;
}

/* Empty if there is none. */
static struct span xml_attribute(struct span attributes, const char *wanted)
{
    while (attributes.length > 0) {
        struct span name = span_trim(span_cut(&attributes, '='));
        attributes = span_trim(attributes);
        if (attributes.length == 0) {
            break;
        }
        char quote = *attributes.text;
        span_cut(&attributes, quote);
        struct span value = span_cut(&attributes, quote);
        if (span_equals(name, span_of(wanted))) {
            return value;
        }
    }
    return span_of("");
}

static bool read_id(struct xml_survey *survey, const struct tag *tag, const char *attribute,
                    struct error *err)
{
    struct span value = xml_attribute(tag->attributes, attribute);
    if (value.length == 0) {
        return error_set(err, ERROR_INVALID, "the %.*s has no %s; give it one",
                         SPAN_SHOWN(tag->name), attribute);
    }
    survey->id.length = 0;
    references_resolve(&survey->id, value);
    return true;
}

static bool survey_node(struct xml_survey *survey, const struct tag *tag, struct error *err)
{
    return read_id(survey, tag, "id", err) &&
           (names_intern(survey->ids, survey->id.data, survey->id.length) ==
                survey->nodes.elements++ ||
            error_set(err, ERROR_INVALID, "duplicate node id \"%.60s\"; give each node its own",
                      survey->id.data));
}

/* Copies the text up to `part`, and of `part` only the line ends. */
static void copy_without(struct xml_survey *survey, struct span part)
{
    buffer_append(survey->out, survey->copied, (size_t)(part.text - survey->copied));
    for (size_t lines = span_count(part, '\n'); lines > 0; lines--) {
        buffer_puts(survey->out, "\n");
    }
    survey->copied = part.text + part.length;
}

static void write_xml_attribute(struct buffer *out, const char *start, struct span value)
{
    buffer_puts(out, start);
    for (size_t i = 0; i < value.length; i++) {
        bool awkward = value.text[i] == '"' || value.text[i] == '\n';
        buffer_printf(out, awkward ? "&#%d;" : "%c", value.text[i]);
    }
    buffer_puts(out, "\"");
}

static void survey_key(struct xml_survey *survey, const struct tag *tag)
{
    struct span id = xml_attribute(tag->attributes, "id");
    struct span owner = xml_attribute(tag->attributes, "for");
    struct span name = xml_attribute(tag->attributes, "attr.name");
    survey->nodes.attributes += !span_is(owner, "edge");
    survey->links.attributes += !span_is(owner, "node") && !span_is(owner, "graph");
    if (id.length == 0) {
        return;
    }
    struct span replaced = tag->attributes;
    replaced.length -= replaced.text[replaced.length - 1] == '/';
    copy_without(survey, replaced);
    char numbered[64];
    snprintf(numbered, sizeof numbered, " attr.type=\"string\" attr.name=\"%zu:", survey->keys++);
    write_xml_attribute(survey->out, numbered, name.length > 0 ? name : id);
    write_xml_attribute(survey->out, " id=\"", id);
    write_xml_attribute(survey->out, " for=\"", owner.length > 0 ? owner : span_of("all"));
}

static bool survey_tag(struct xml_survey *survey, const struct tag *tag, struct error *err)
{
    if (tag->attributes.length > TAG_LENGTH_MAX) {
        return error_set(err, ERROR_TOO_LARGE,
                         "a tag is over the limit of %d bytes; is a quote unclosed?",
                         TAG_LENGTH_MAX);
    }
    if (tag->start[1] == '!' && memchr(tag->attributes.text, '[', tag->attributes.length)) {
        return error_set(err, ERROR_INVALID,
                         "XML that declares entities is not read; remove the DOCTYPE");
    }
    if (span_is(tag->name, "hyperedge") || (span_is(tag->name, "graph") && survey->graphs++)) {
        return error_set(err, ERROR_INVALID,
                         "hyperedges, and graphs beside or within the first, are not read; save "
                         "one flat graph");
    }
    if (span_is(tag->name, "key")) {
        survey_key(survey, tag);
    }
    survey->links.elements += span_is(tag->name, "edge");
    return (!span_is(tag->name, "node") || survey_node(survey, tag, err)) &&
           check_tallies(survey->nodes, survey->links, err);
}

static bool check_end(struct xml_survey *survey, const struct tag *tag, const char *end,
                      struct error *err)
{
    return read_id(survey, tag, end, err) &&
           (names_find(survey->ids, survey->id.data, survey->id.length) != NO_ID ||
            error_set(err, ERROR_INVALID,
                      "no node has the id \"%.60s\"; declare it, or correct the id",
                      survey->id.data));
}

static bool check_edge(struct xml_survey *survey, const struct tag *tag, struct error *err)
{
    return !span_is(tag->name, "edge") ||
           (check_end(survey, tag, "source", err) && check_end(survey, tag, "target", err));
}

static bool each_tag(const char *text, struct xml_survey *survey,
                     bool (*visit)(struct xml_survey *, const struct tag *, struct error *),
                     struct error *err)
{
    struct tag tag;
    for (const char *at = text; next_tag(&at, &tag);) {
        if (!visit(survey, &tag, err)) {
            return blame_line(text, tag.start, err);
        }
    }
    return true;
}

/* The text is UTF-8 by now, whatever it declares. */
static bool drop_declaration(struct xml_survey *survey, bool legacy, struct error *err)
{
    const char *start = survey->copied + strspn(survey->copied, BLANKS);
    if (!starts_with(start, "<?xml ")) {
        return true;
    }
    const char *end = skip_past(start, "?>");
    struct span encoding = xml_attribute(span_between(start + strlen("<?xml"), end), "encoding");
    bool other = encoding.length > 0 && strncasecmp(encoding.text, "utf", 3) != 0 &&
                 !span_is(encoding, "ISO-8859-1") && !span_is(encoding, "windows-1252");
    if (legacy && other) {
        return error_set(err, ERROR_SYNTAX, "the encoding %.*s is not read; save it as UTF-8",
                         SPAN_SHOWN(encoding));
    }
    copy_without(survey, span_between(start, end));
    return true;
}

bool survey_graphml(const char *text, bool legacy, struct buffer *out, struct error *err)
{
    struct xml_survey survey = {.ids = names_new(), .out = out, .copied = text};
    bool ok = drop_declaration(&survey, legacy, err) && each_tag(text, &survey, survey_tag, err) &&
              (survey.graphs > 0 ||
               error_set(err, ERROR_SYNTAX, "this is XML or HTML, but it has no GraphML graph")) &&
              each_tag(text, &survey, check_edge, err);
    buffer_puts(out, survey.copied);
    names_release(survey.ids);
    buffer_free(&survey.id);
    return ok;
}

/* GML. */

struct gml_survey {
    int depth;
    struct span key; /* the last word */
    bool in_node, in_link;
    struct tally nodes, links;
    struct names *node_keys, *link_keys;
};

static struct span next_token(const char **at)
{
    while (*(*at += strspn(*at, BLANKS)) == '#') {
        *at = strchrnul(*at, '\n');
    }
    const char *start = *at;
    if (*start == '"') {
        *at = strchrnul(start + 1, '"');
        *at += **at == '"';
    } else {
        *at += *start == '[' || *start == ']' ? 1 : strcspn(start, BLANKS "[]\"");
    }
    return span_between(start, *at);
}

static bool survey_token(struct gml_survey *survey, struct span token, struct error *err)
{
    if (*token.text == '[' && ++survey->depth == 2) {
        survey->nodes.elements += survey->in_node = span_is(survey->key, "node");
        survey->links.elements += survey->in_link = span_is(survey->key, "edge");
    }
    survey->depth -= *token.text == ']' && survey->depth > 0;
    if (survey->depth > GML_DEPTH_MAX) {
        return error_set(err, ERROR_TOO_LARGE, "the GML is nested deeper than the limit of %d",
                         GML_DEPTH_MAX);
    }
    survey->key = token;
    bool is_key = isalpha((unsigned char)*token.text) || *token.text == '_';
    if (is_key && survey->depth == 2 && (survey->in_node || survey->in_link)) {
        names_intern(survey->in_node ? survey->node_keys : survey->link_keys, token.text,
                     token.length);
        survey->nodes.attributes = names_count(survey->node_keys);
        survey->links.attributes = names_count(survey->link_keys);
    }
    return check_tallies(survey->nodes, survey->links, err);
}

bool survey_gml(const char *text, struct error *err)
{
    struct gml_survey survey = {.node_keys = names_new(), .link_keys = names_new()};
    bool ok = true;
    struct span token;
    for (const char *at = text; ok && (token = next_token(&at)).length > 0;) {
        ok = survey_token(&survey, token, err) || blame_line(text, token.text, err);
    }
    names_release(survey.node_keys);
    names_release(survey.link_keys);
    return ok;
}
