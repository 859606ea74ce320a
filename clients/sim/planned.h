/*
 * A network that follows a plan. A request heads for whoever the evaluator would have serve it.
 * The capacity that the plan leaves free can run as a reactive cache: a request stops at the first
 * such part on its way that has the content, and leaves a copy in the first one below its server.
 */
#pragma once

#include "clients/sim/strategy.h"
#include "solvers/planning/plan.h"

enum reactive_use {
    REACTIVE_NEVER,
    REACTIVE_FOR_MISSES, /* only for requests that the plan leaves to the origin */
    REACTIVE_ALWAYS,
};

/* A request reaching an active cache that has no planned copy to serve it with. */
struct visit {
    const struct request *request;
    uint32_t node;
    bool routed;   /* it is on its way to a planned copy, not to the origin */
    bool hit;      /* the reactive part served it */
    double saving; /* the cost from here to where it is heading */
};

struct planned_options {
    enum reactive_use reactive;
    /* NULL, or told of each visit, even while the reactive part has no room. */
    void (*visited)(void *data, const struct visit *visit);
    void *data;
};

struct planned;

/* Starts with nothing planned. `setup` and `meter` must outlive it. */
struct planned *planned_new(const struct setup *setup, struct meter *meter,
                            struct planned_options options) NEVER_NULL;
void planned_free(struct planned *planned);

/*
 * Puts a plan in force from the next request on; nothing of it is kept. Each new copy is charged
 * as a fill from the cheapest live holder under the plan before, or from the origin; one that the
 * node's reactive part has is free. Unless the use is REACTIVE_NEVER, the plan must fit.
 */
void planned_install(struct planned *planned, const struct plan *plan);
void planned_install_placement(struct planned *planned, const struct placement *placement);

/* Serves and meters the request. */
void planned_serve(struct planned *planned, const struct request *request);
