/* The documents that a client held at one moment. */
#pragma once

#include "clients/lib/document.h"

struct pdc_view {
    struct refcount refs;
    const struct document *documents[DOCUMENT_KINDS]; /* NULL until they arrive */
};

/* A new view, like `view` but for that one document, which it retains. */
const struct pdc_view *view_with(const struct pdc_view *view, const struct document *document);
