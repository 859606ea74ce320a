/* What a lone copy of a content would save at each cache: the preferences of the matching. */
#pragma once

#include "solvers/solver.h"

enum {
    SHORTLIST_MAX = 5
};

/* The best caches that can take the content now, best first. Each saves something. */
struct shortlist {
    float savings[SHORTLIST_MAX]; /* per unit of the content's weight */
    uint16_t nodes[SHORTLIST_MAX];
    uint16_t count;
};

struct offers;

/* Watches `placement` fill; nothing may be removed from it meanwhile. */
struct offers *offers_new(const struct placement *placement,
                          const struct solver_context *context) NEVER_NULL;
void offers_free(struct offers *offers);

struct shortlist offers_shortlist(struct offers *offers, uint32_t content);
/* Call after each copy that is added to `node`. */
void offers_note_copy(struct offers *offers, uint32_t node);
