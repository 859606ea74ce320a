/*
 * Mini-NDN's configuration. Sections other than these are about the emulation, not the network.
 *
 *     [nodes]
 *     a: _ radius=0.5
 *     [links]
 *     a:b delay=14ms bw=100
 */
#include "api/formats/draft.h"

enum {
    SETTINGS_MAX = 32
};

static bool read_node(struct draft *draft, struct span line, struct error *err)
{
    struct span id = span_trim(span_cut(&line, ':'));
    char *text = mem_text(id.text, id.length);
    bool ok = draft_add_node(draft, (struct node){.id = text}, CAPACITY_ABSENT,
                             (struct attributes){0}, err);
    free(text);
    return ok;
}

/* Cuts `text` into its KEY=VALUE words. */
static size_t split_settings(char *text, struct attribute settings[SETTINGS_MAX])
{
    size_t count = 0;
    char *rest;
    for (char *word = strtok_r(text, " \t", &rest); word && *word != '#' && count < SETTINGS_MAX;
         word = strtok_r(NULL, " \t", &rest)) {
        char *equals = strchr(word, '=');
        if (equals) {
            *equals = '\0';
            settings[count++] = (struct attribute){.name = word, .text = equals + 1};
        }
    }
    return count;
}

static bool read_link(struct draft *draft, struct span line, struct error *err)
{
    if (!memchr(line.text, ':', line.length)) {
        return error_set(err, ERROR_SYNTAX, "a link must be written as in a:b delay=10ms");
    }
    uint32_t source = draft_find_node(draft, span_trim(span_cut(&line, ':')), err);
    uint32_t target = source == NO_ID ? NO_ID : draft_find_node(draft, span_word(&line), err);
    if (target == NO_ID) {
        return false;
    }
    char *text = mem_text(line.text, line.length);
    struct attribute settings[SETTINGS_MAX];
    struct attributes attributes = {settings, split_settings(text, settings)};
    bool ok = draft_add_link(draft, source, target, attributes, err);
    free(text);
    return ok;
}

static bool read_sections(struct draft *draft, struct span text, const char *heading,
                          bool (*read)(struct draft *, struct span, struct error *),
                          struct error *err)
{
    bool inside = false;
    for (size_t number = 1; text.length > 0; number++) {
        struct span line = span_trim(span_cut(&text, '\n'));
        if (line.length == 0 || *line.text == '#' || *line.text == ';') {
            continue;
        }
        if (*line.text == '[') {
            inside = line.length >= strlen(heading) &&
                     span_is((struct span){line.text, strlen(heading)}, heading);
        } else if (inside && !read(draft, line, err)) {
            return error_prefix(err, "line %zu: ", number);
        }
    }
    return true;
}

bool draft_read_minindn(struct draft *draft, struct source *source, struct error *err)
{
    if (draft->settings.costing == COSTING_OWN) {
        draft->cost_attribute = "delay";
    }
    struct span text = source_window(source);
    return read_sections(draft, text, "[nodes]", read_node, err) &&
           read_sections(draft, text, "[switches]", read_node, err) &&
           read_sections(draft, text, "[links]", read_link, err);
}
