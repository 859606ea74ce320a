/*
 * What nginx's planned zone should hold and may hold, and so what there is to fetch and to evict.
 * It does no I/O, and is handed the time.
 */
#pragma once

#include "clients/lib/placementd-client.h"
#include "solvers/base/bytes.h"
#include "solvers/base/memory.h"

/* An old worker may finish storing a name after it was evicted, so each is evicted twice. */
#define STOCK_SECOND_EVICTION_S 60.0

struct stock;

struct stock *stock_new(void);
void stock_free(struct stock *stock);

/* The view's table is now in force: what it lacks is to be evicted, and what is new fetched. */
void stock_adopt(struct stock *stock, const struct pdc_view *view, double now);
bool stock_lists(const struct stock *stock, const char *name);
/* Has every listed name looked at again. */
void stock_doubt(struct stock *stock);

struct chore {
    char *name;
    enum {
        CHORE_FILL,
        CHORE_EVICT
    } kind;
};

enum outcome {
    OUTCOME_DONE,
    OUTCOME_FAILED,     /* another try may work */
    OUTCOME_NOT_STORED, /* fetched, but not kept; the second time that is final */
    OUTCOME_REFUSED,    /* the origin has no such content */
};

/* Evictions come first, since they make room; then the table, in its order. False if nothing is
 * due. Every chore is given back to stock_finish(), which frees it. */
bool stock_next(struct stock *stock, double now, struct chore *chore);
/* `why` is read unless the outcome is OUTCOME_DONE. */
void stock_finish(struct stock *stock, struct chore *chore, enum outcome outcome,
                  const struct error *why, double now);

/* Every listed name is stored, or cannot be. */
bool stock_is_filled(const struct stock *stock);
/* False, with a summary, if something has failed or cannot be stored. */
bool stock_check(const struct stock *stock, struct error *err);

/* Every name that the zone may hold once `next` (or NULL) is in force too. */
void stock_encode(const struct stock *stock, const struct pdc_view *next, struct buffer *out);
/* Into a new stock. They are evicted unless the first table lists them. Safe on any bytes. */
bool stock_decode(struct stock *stock, struct bytes_reader *in);
