#include "clients/lib/document.h"

#include <float.h>

#include "api/json/fields.h"
#include "api/json/read.h"
#include "api/json/write.h"

#define WHOLE_MAX ((uint64_t)1 << 53)

const char *const document_kinds[DOCUMENT_KINDS] = {"table", "routes", "enc"};

/* The field that holds a whole document's entries. */
static const char *const list_fields[DOCUMENT_KINDS] = {"cache", "routes", "enc"};

/* Entries */

static const char *keep(struct document *document, const char *text)
{
    return text ? pool_text(&document->texts, text, strlen(text)) : NULL;
}

static void set_entry(struct document *document, const char *name, size_t length, union entry entry)
{
    uint32_t id = names_intern(document->names, name, length);
    if (id == document->entries.count) {
        VECTOR_PUSH(&document->entries, entry);
    }
    document->entries.items[id] = entry;
}

static bool put_entry(struct document *document, const char *name, union entry entry,
                      struct error *err)
{
    size_t length = strlen(name);
    if (!name_check(name, length, err)) {
        return false;
    }
    set_entry(document, name, length, entry);
    return true;
}

static uint32_t peer_named(struct document *document, const char *id)
{
    uint32_t node = names_intern(document->nodes, id, strlen(id));
    if (node == document->peers.count) {
        VECTOR_PUSH(&document->peers, (struct peer){.cost = -1});
    }
    return node;
}

static bool read_held(struct document *document, const json_t *item, struct error *err)
{
    const char *name = "";
    union entry entry = {.size = 1};
    return json_expect(item, JSON_OBJECT, "an entry", err) &&
           json_get_text(item, "name", &name, err) &&
           json_get_whole(item, "size", WHOLE_MAX, &entry.size, err) &&
           put_entry(document, name, entry, err);
}

static bool read_route(struct document *document, const char *name, const json_t *peer,
                       struct error *err)
{
    return json_expect(peer, JSON_STRING, "a route", err) &&
           put_entry(document, name,
                     (union entry){.peer = peer_named(document, json_string_value(peer))}, err);
}

static bool read_copies(struct document *document, const char *name, const json_t *item,
                        struct error *err)
{
    union entry entry = {.first_branch = document->branches.count};
    json_t *downstream = NULL;
    if (!json_expect(item, JSON_OBJECT, "an entry", err) ||
        !json_get_number(item, "copies", 0, DBL_MAX, &entry.copies, err) ||
        !json_get_object(item, "downstream", &downstream, err)) {
        return false;
    }
    for (void *at = json_object_iter(downstream); at; at = json_object_iter_next(downstream, at)) {
        const char *id = json_object_iter_key(at);
        struct branch branch = {names_intern(document->nodes, id, strlen(id)), 0};
        if (!json_get_number(downstream, id, 0, DBL_MAX, &branch.copies, err)) {
            return false;
        }
        VECTOR_PUSH(&document->branches, branch);
        entry.branch_count++;
    }
    return put_entry(document, name, entry, err);
}

static bool read_entries(struct document *document, const json_t *root, const char *field,
                         struct error *err)
{
    json_t *list = NULL;
    bool ok = document->kind == PDC_TABLE ? json_get_array(root, field, &list, err)
                                          : json_get_object(root, field, &list, err);
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        ok = read_held(document, json_array_get(list, i), err);
    }
    for (void *at = json_object_iter(list); ok && at; at = json_object_iter_next(list, at)) {
        const char *name = json_object_iter_key(at);
        const json_t *value = json_object_iter_value(at);
        ok = document->kind == PDC_ROUTES ? read_route(document, name, value, err)
                                          : read_copies(document, name, value, err);
    }
    return ok;
}

/* The fields that come whole, even in a delta */

static bool read_peer(struct document *document, const char *id, const json_t *item,
                      struct error *err)
{
    struct peer peer = {.cost = -1};
    if (!json_expect(item, JSON_OBJECT, "a peer", err) ||
        !json_get_text(item, "address", &peer.address, err) ||
        !json_get_text(item, "next_hop", &peer.next_hop, err) ||
        !json_get_number(item, "cost", 0, DBL_MAX, &peer.cost, err)) {
        return false;
    }
    uint32_t node = peer_named(document, id);
    document->peers.items[node] =
        (struct peer){keep(document, peer.address), keep(document, peer.next_hop), peer.cost};
    return true;
}

static bool read_head(struct document *document, const json_t *root, struct error *err)
{
    const char *epoch = "";
    const char *router = NULL;
    const char *unit = "items";
    json_t *peers = NULL;
    bool ok =
        json_expect(root, JSON_OBJECT, "the document", err) && json_require(root, "version", err) &&
        json_get_whole(root, "version", WHOLE_MAX, &document->version, err) &&
        json_get_text(root, "epoch", &epoch, err) && json_get_text(root, "router", &router, err) &&
        json_get_text(root, "unit", &unit, err) &&
        json_get_whole(root, "capacity", UINT64_MAX >> 1, &document->capacity, err) &&
        json_get_whole(root, "dynamic", UINT64_MAX >> 1, &document->dynamic, err) &&
        (document->kind != PDC_ROUTES || json_get_object(root, "peers", &peers, err));
    for (void *at = json_object_iter(peers); ok && at; at = json_object_iter_next(peers, at)) {
        ok = read_peer(document, json_object_iter_key(at), json_object_iter_value(at), err);
    }
    document->epoch = keep(document, epoch);
    document->router = keep(document, router);
    document->in_bytes = strcmp(unit, "bytes") == 0;
    return ok;
}

/* Deltas */

static bool mark_removed(const struct document *base, const json_t *root, bool *removed,
                         struct error *err)
{
    json_t *names = NULL;
    bool ok = json_get_array(root, "remove", &names, err);
    for (size_t i = 0; ok && i < json_array_size(names); i++) {
        const json_t *name = json_array_get(names, i);
        ok = json_expect(name, JSON_STRING, "a removed name", err);
        const union entry *entry =
            ok ? document_find(base, json_string_value(name), json_string_length(name)) : NULL;
        if (entry) {
            removed[entry - base->entries.items] = true;
        }
    }
    return ok;
}

static void inherit(struct document *document, const struct document *base, const bool *removed)
{
    /* A peer that the delta no longer lists has only routes that `add` is about to replace. */
    for (uint32_t id = 0; id < base->entries.count; id++) {
        if (!removed[id]) {
            union entry entry = base->entries.items[id];
            if (document->kind == PDC_ROUTES) {
                entry.peer = peer_named(document, names_text(base->nodes, entry.peer));
            }
            set_entry(document, names_text(base->names, id), names_length(base->names, id), entry);
        }
    }
}

static bool read_delta(struct document *document, const json_t *root, const struct document *base,
                       struct error *err)
{
    uint64_t since = 0;
    if (!json_get_whole(root, "since", WHOLE_MAX, &since, err)) {
        return false;
    }
    if (!base || document->kind == PDC_ENC || since != base->version ||
        strcmp(base->epoch, document->epoch) != 0) {
        return error_set(err, ERROR_CONFLICT, "it is a change to a version that is not held here");
    }
    bool *removed = NEW_ARRAY(bool, base->entries.count);
    bool ok = mark_removed(base, root, removed, err);
    inherit(document, base, removed);
    free(removed);
    return ok && read_entries(document, root, "add", err);
}

static bool read_body(struct document *document, const json_t *root, const struct document *base,
                      struct error *err)
{
    const char *field = list_fields[document->kind];
    if (json_has(root, "since")) {
        return read_delta(document, root, base, err);
    }
    return json_require(root, field, err) && read_entries(document, root, field, err);
}

struct document *document_parse(enum pdc_document kind, const char *json, size_t length,
                                const char *etag, const struct document *base, struct error *err)
{
    struct document *document = NEW(struct document);
    document->kind = kind;
    document->etag = keep(document, etag);
    document->names = names_new();
    document->nodes = names_new();
    json_t *root = json_parse(json, length, JSON_MEMORY_LARGE, err);
    if (!root || !read_head(document, root, err) || !read_body(document, root, base, err)) {
        error_prepend(err, "the %s cannot be used: ", document_kinds[kind]);
        document_release(document);
        document = NULL;
    }
    json_decref(root);
    return document;
}

/* Writing */

static void write_text_field(struct buffer *out, const char *key, const char *text)
{
    if (text) {
        json_write_key(out, key);
        json_write_text(out, text);
    }
}

static void write_whole_field(struct buffer *out, const char *key, uint64_t value)
{
    json_write_key(out, key);
    number_write_whole(out, value);
}

static void write_copies(struct buffer *out, const struct document *document, union entry entry)
{
    buffer_puts(out, "{\"copies\":");
    json_write_number(out, entry.copies);
    buffer_puts(out, ",\"downstream\":{");
    for (uint32_t i = 0; i < entry.branch_count; i++) {
        const struct branch *branch = &document->branches.items[entry.first_branch + i];
        json_write_key(out, names_text(document->nodes, branch->neighbour));
        json_write_number(out, branch->copies);
    }
    buffer_puts(out, "}}");
}

void document_write_entry(struct buffer *out, const struct document *document, uint32_t id)
{
    const char *name = names_text(document->names, id);
    union entry entry = document->entries.items[id];
    if (document->kind == PDC_TABLE) {
        json_write_comma(out);
        buffer_puts(out, "{");
        write_text_field(out, "name", name);
        write_whole_field(out, "size", entry.size);
        buffer_puts(out, "}");
    } else if (document->kind == PDC_ROUTES) {
        write_text_field(out, name, names_text(document->nodes, entry.peer));
    } else {
        json_write_key(out, name);
        write_copies(out, document, entry);
    }
}

void document_write_peers(struct buffer *out, const struct document *document)
{
    json_write_key(out, "peers");
    buffer_puts(out, "{");
    for (uint32_t node = 0; node < document->peers.count; node++) {
        const struct peer *peer = &document->peers.items[node];
        json_write_key(out, names_text(document->nodes, node));
        buffer_puts(out, "{");
        write_text_field(out, "address", peer->address);
        write_text_field(out, "next_hop", peer->next_hop);
        if (peer->cost >= 0) {
            json_write_key(out, "cost");
            json_write_number(out, peer->cost);
        }
        buffer_puts(out, "}");
    }
    buffer_puts(out, "}");
}

void document_write(const struct document *document, struct buffer *out)
{
    buffer_puts(out, "{");
    write_text_field(out, "router", document->router);
    write_text_field(out, "epoch", document->epoch);
    write_whole_field(out, "version", document->version);
    if (document->kind == PDC_TABLE) {
        write_text_field(out, "unit", document->in_bytes ? "bytes" : "items");
        write_whole_field(out, "capacity", document->capacity);
        write_whole_field(out, "dynamic", document->dynamic);
    } else if (document->kind == PDC_ROUTES) {
        document_write_peers(out, document);
    }
    json_write_key(out, list_fields[document->kind]);
    buffer_puts(out, document->kind == PDC_TABLE ? "[" : "{");
    for (uint32_t id = 0; id < document->entries.count; id++) {
        document_write_entry(out, document, id);
    }
    buffer_puts(out, document->kind == PDC_TABLE ? "]}" : "}}");
}

/* Use */

static bool same_node(const struct document *a, uint32_t in_a, const struct document *b,
                      uint32_t in_b)
{
    return strcmp(names_text(a->nodes, in_a), names_text(b->nodes, in_b)) == 0;
}

bool document_entries_equal(const struct document *a, union entry in_a, const struct document *b,
                            union entry in_b)
{
    if (a->kind != PDC_ENC) {
        return a->kind == PDC_TABLE ? in_a.size == in_b.size
                                    : same_node(a, in_a.peer, b, in_b.peer);
    }
    bool equal = in_a.copies == in_b.copies && in_a.branch_count == in_b.branch_count;
    for (uint32_t i = 0; equal && i < in_a.branch_count; i++) {
        struct branch first = a->branches.items[in_a.first_branch + i];
        struct branch second = b->branches.items[in_b.first_branch + i];
        equal = first.copies == second.copies && same_node(a, first.neighbour, b, second.neighbour);
    }
    return equal;
}

const struct document *document_retain(const struct document *document)
{
    if (document) {
        refcount_retain(&document->refs);
    }
    return document;
}

void document_release(const struct document *document)
{
    if (!document || !refcount_release(&document->refs)) {
        return;
    }
    struct document *owned = (struct document *)document;
    names_release(owned->names);
    names_release(owned->nodes);
    free(owned->entries.items);
    free(owned->peers.items);
    free(owned->branches.items);
    pool_free(&owned->texts);
    free(owned);
}

const union entry *document_find(const struct document *document, const char *name, size_t length)
{
    uint32_t id = document ? names_find(document->names, name, length) : NO_ID;
    return id == NO_ID ? NULL : &document->entries.items[id];
}
