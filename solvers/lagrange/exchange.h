/* Local search within the limits: a new copy comes in where it saves more than what it evicts. */
#pragma once

#include "solvers/base/rank.h"
#include "solvers/lagrange/assignment.h"

struct exchange {
    struct assignment *assignment;

    /* Private. */
    const float *guide;
    float *bar;     /* a row: what an offer must save per unit of the room that it has to clear */
    float *vacant;  /* a row: the room that costs nothing */
    float *reserve; /* by cache: what its vacant room is still held back for, per unit */
    struct heap *weakest;    /* by cache, and last for the budget: copies by least loss per unit */
    struct heap *offers;     /* by chunk, as plain lists */
    struct heap *shortlists; /* by cache, likewise */
    VECTOR(struct ranked) queue;
    VECTOR(struct victim) victims;
};

/* Allocates in the instance's pool. */
void exchange_init(struct exchange *exchange, struct instance *instance,
                   struct assignment *assignment);
void exchange_free(struct exchange *exchange);

/* Assesses the assignment and evicts until it keeps the limits. `guide` is a row of the prices of
 * room that are expected at the optimum; it must stay valid while the passes last. */
void exchange_begin(struct exchange *exchange, const float *guide);

/* One pass over all items. False once another would gain less than about `enough`. */
bool exchange_pass(struct exchange *exchange, double enough);
