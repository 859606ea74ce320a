#include "clients/agent/command/change.h"

#include "api/json/write.h"
#include "clients/lib/view.h"

/* A document seen from the one before it. Either may be NULL. */
struct step {
    const struct document *from, *to;
};

static uint32_t count_of(const struct document *document)
{
    return document ? names_count(document->names) : 0;
}

static const union entry *find_in(const struct document *wanted, const struct document *source,
                                  uint32_t id)
{
    return document_find(wanted, names_text(source->names, id), names_length(source->names, id));
}

static bool is_news(struct step step, uint32_t id)
{
    const union entry *before = find_in(step.from, step.to, id);
    return !before ||
           !document_entries_equal(step.from, *before, step.to, step.to->entries.items[id]);
}

static bool write_step(struct buffer *out, enum pdc_document kind, struct step step)
{
    bool changed = false;
    json_write_key(out, document_kinds[kind]);
    buffer_puts(out, "{\"version\":");
    number_write_whole(out, step.to ? step.to->version : 0);
    buffer_puts(out, kind == PDC_TABLE ? ",\"add\":[" : ",\"add\":{");
    for (uint32_t id = 0; id < count_of(step.to); id++) {
        if (is_news(step, id)) {
            document_write_entry(out, step.to, id);
            changed = true;
        }
    }
    buffer_puts(out, kind == PDC_TABLE ? "],\"remove\":[" : "},\"remove\":[");
    for (uint32_t id = 0; id < count_of(step.from); id++) {
        if (!find_in(step.to, step.from, id)) {
            json_write_comma(out);
            json_write_text(out, names_text(step.from->names, id));
            changed = true;
        }
    }
    buffer_puts(out, "]}");
    return changed;
}

/* The fields that are always given whole. */
static void write_setting(struct buffer *out, const struct pdc_view *view)
{
    buffer_printf(out, ",\"unit\":\"%s\",\"capacity\":", pdc_view_unit(view));
    number_write_whole(out, pdc_view_capacity(view));
    json_write_key(out, "dynamic");
    number_write_whole(out, pdc_view_dynamic(view));
    if (view->documents[PDC_ROUTES]) {
        document_write_peers(out, view->documents[PDC_ROUTES]);
    } else {
        buffer_puts(out, ",\"peers\":{}");
    }
}

bool change_write(struct buffer *out, const char *router, const struct pdc_view *from,
                  const struct pdc_view *to)
{
    buffer_puts(out, "{\"router\":");
    json_write_text(out, router);
    json_write_key(out, "epoch");
    json_write_text(out, pdc_view_epoch(to, PDC_TABLE));
    buffer_printf(out, ",\"full\":%s", from ? "false" : "true");

    size_t start = out->length;
    struct buffer before = {0};
    write_setting(out, to);
    if (from) {
        write_setting(&before, from);
    }
    bool changed = !from || strcmp(before.data, out->data + start) != 0;
    buffer_free(&before);

    for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++) {
        struct step step = {from ? from->documents[kind] : NULL, to->documents[kind]};
        if (kind != PDC_ENC || step.to) {
            changed |= write_step(out, kind, step);
        }
    }
    buffer_puts(out, "}\n");
    return changed;
}
