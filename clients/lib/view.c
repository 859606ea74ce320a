#include "clients/lib/view.h"

#include <string.h>

const struct pdc_view *view_with(const struct pdc_view *view, const struct document *document)
{
    struct pdc_view *next = NEW(struct pdc_view);
    for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++) {
        next->documents[kind] =
            document_retain(kind == document->kind ? document : view->documents[kind]);
    }
    return next;
}

const struct pdc_view *pdc_view_retain(const struct pdc_view *view)
{
    refcount_retain(&view->refs);
    return view;
}

void pdc_view_release(const struct pdc_view *view)
{
    if (view && refcount_release(&view->refs)) {
        for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++) {
            document_release(view->documents[kind]);
        }
        free((void *)view);
    }
}

/* A program built against a later header may ask for a kind that is unknown here. */
static const struct document *document_of(const struct pdc_view *view, enum pdc_document kind)
{
    return (unsigned)kind < DOCUMENT_KINDS ? view->documents[kind] : NULL;
}

uint64_t pdc_view_version(const struct pdc_view *view, enum pdc_document document)
{
    const struct document *held = document_of(view, document);
    return held ? held->version : 0;
}

const char *pdc_view_epoch(const struct pdc_view *view, enum pdc_document document)
{
    const struct document *held = document_of(view, document);
    return held ? held->epoch : NULL;
}

size_t pdc_view_count(const struct pdc_view *view, enum pdc_document document)
{
    const struct document *held = document_of(view, document);
    return held ? held->entries.count : 0;
}

const char *pdc_view_name(const struct pdc_view *view, enum pdc_document document, size_t index)
{
    const struct document *held = document_of(view, document);
    return held && index < held->entries.count ? names_text(held->names, index) : NULL;
}

char *pdc_view_json(const struct pdc_view *view, enum pdc_document document)
{
    const struct document *held = document_of(view, document);
    struct buffer json = {0};
    if (held) {
        document_write(held, &json);
    }
    return json.data;
}

int pdc_view_holds(const struct pdc_view *view, const char *name, size_t length, uint64_t *size)
{
    const union entry *entry = document_find(view->documents[PDC_TABLE], name, length);
    if (entry && size) {
        *size = entry->size;
    }
    return entry != NULL;
}

const char *pdc_view_unit(const struct pdc_view *view)
{
    const struct document *table = view->documents[PDC_TABLE];
    return table && table->in_bytes ? "bytes" : "items";
}

uint64_t pdc_view_capacity(const struct pdc_view *view)
{
    const struct document *table = view->documents[PDC_TABLE];
    return table ? table->capacity : 0;
}

uint64_t pdc_view_dynamic(const struct pdc_view *view)
{
    const struct document *table = view->documents[PDC_TABLE];
    return table ? table->dynamic : 0;
}

const char *pdc_view_route(const struct pdc_view *view, const char *name, size_t length)
{
    const struct document *routes = view->documents[PDC_ROUTES];
    const union entry *entry = document_find(routes, name, length);
    return entry ? names_text(routes->nodes, entry->peer) : NULL;
}

static struct peer peer_of(const struct pdc_view *view, const char *id)
{
    const struct document *routes = view->documents[PDC_ROUTES];
    uint32_t node = routes && id ? names_find(routes->nodes, id, strlen(id)) : NO_ID;
    return node == NO_ID ? (struct peer){.cost = -1} : routes->peers.items[node];
}

const char *pdc_view_peer_address(const struct pdc_view *view, const char *peer)
{
    return peer_of(view, peer).address;
}

const char *pdc_view_peer_next_hop(const struct pdc_view *view, const char *peer)
{
    return peer_of(view, peer).next_hop;
}

double pdc_view_peer_cost(const struct pdc_view *view, const char *peer)
{
    return peer_of(view, peer).cost;
}

double pdc_view_copies(const struct pdc_view *view, const char *name, size_t length,
                       const char *neighbour)
{
    const struct document *enc = view->documents[PDC_ENC];
    const union entry *entry = document_find(enc, name, length);
    if (!entry || !neighbour) {
        return entry ? entry->copies : 0;
    }
    uint32_t node = names_find(enc->nodes, neighbour, strlen(neighbour));
    for (uint32_t i = 0; i < entry->branch_count; i++) {
        const struct branch *branch = &enc->branches.items[entry->first_branch + i];
        if (branch->neighbour == node) {
            return branch->copies;
        }
    }
    return 0;
}
