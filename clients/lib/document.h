/* A router's table, routes or ENC, ready for look-ups. Immutable once made. */
#pragma once

#include "clients/lib/placementd-client.h"
#include "solvers/base/buffer.h"
#include "solvers/base/pool.h"
#include "solvers/model/names.h"

enum {
    DOCUMENT_KINDS = PDC_ENC + 1
};

/* By kind, as in the API's paths. */
extern const char *const document_kinds[DOCUMENT_KINDS];

struct peer {
    const char *address;  /* or NULL */
    const char *next_hop; /* or NULL */
    double cost;          /* negative if unknown */
};

struct branch {
    uint32_t neighbour; /* in `nodes` */
    double copies;
};

union entry {
    uint64_t size; /* table */
    uint32_t peer; /* routes: in `nodes` */
    struct {       /* ENC */
        double copies;
        uint32_t first_branch, branch_count;
    };
};

struct document {
    struct refcount refs;
    enum pdc_document kind;
    const char *epoch;
    const char *etag; /* or NULL */
    uint64_t version;
    struct names *names;
    VECTOR(union entry) entries; /* by name */

    const char *router; /* or NULL */
    bool in_bytes;
    uint64_t capacity, dynamic;

    struct names *nodes;       /* peers or neighbours */
    VECTOR(struct peer) peers; /* by node, in routes */
    VECTOR(struct branch) branches;
    struct pool texts;
};

/* Reads a whole document, or a delta on `base` (which may be NULL). A delta on anything else is an
 * ERROR_CONFLICT. Unknown fields are ignored, so that the controller may be the newer. */
struct document *document_parse(enum pdc_document kind, const char *json, size_t length,
                                const char *etag, const struct document *base, struct error *err);

/* Appends the whole document as JSON. */
void document_write(const struct document *document, struct buffer *out);
/* These append one entry to an open list, and the "peers" of routes to an open object. */
void document_write_entry(struct buffer *out, const struct document *document, uint32_t id);
void document_write_peers(struct buffer *out, const struct document *document);

/* For entries of two documents of one kind. */
bool document_entries_equal(const struct document *a, union entry in_a, const struct document *b,
                            union entry in_b);

/* All three accept NULL. */
const struct document *document_retain(const struct document *document);
void document_release(const struct document *document);
const union entry *document_find(const struct document *document, const char *name, size_t length);
