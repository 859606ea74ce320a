/* Documents and views from JSON that is written with single quotes. */
#pragma once

#include <string.h>

#include "clients/lib/view.h"
#include "tests/unit/support/testing.h"

static inline struct document *parse_document(enum pdc_document kind, const char *text,
                                              const struct document *base, struct error *err)
{
    char *json = mem_string(text);
    for (char *quote = json; (quote = strchr(quote, '\''));) {
        *quote = '"';
    }
    struct document *document = document_parse(kind, json, strlen(json), NULL, base, err);
    free(json);
    return document;
}

/* Takes over `view`, which may be NULL. The text may be a delta on it. */
static inline const struct pdc_view *view_after(const struct pdc_view *view, enum pdc_document kind,
                                                const char *text)
{
    static const struct pdc_view empty;
    const struct pdc_view *base = view ? view : &empty;
    struct error err = {0};
    struct document *document = parse_document(kind, text, base->documents[kind], &err);
    assert_string_equal(err.message, "");
    const struct pdc_view *next = view_with(base, document);
    document_release(document);
    pdc_view_release(view);
    return next;
}
