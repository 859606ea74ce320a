/* Documents that are too long to write on the loop, or too popular to write twice. */
#pragma once

#include "daemon/endpoints/editions.h"

/* What a document is written from. Each uses the fields that it needs. */
struct view {
    void (*write)(struct buffer *out, const struct view *view); /* on another thread */
    const struct state *state;                                  /* required */
    const struct plan *plan;
    const struct plan *base;
    uint64_t since; /* the version that a delta starts from; 0 for a whole document */
    uint32_t router;
    const char *name; /* of a content or a solver */
};

/* Answers from the cache, or renders the view. Retains and copies what it needs. The edition and
 * `since` must settle the contents. */
void respond_view(struct http_request *request, enum lane_name lane, struct edition edition,
                  const struct view *view);
