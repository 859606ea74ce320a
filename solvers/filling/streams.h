/* The demand as each cache sees it pass by on its way to the origins. Immutable. */
#pragma once

#include "solvers/solver.h"

/* A demand entry, in the half of its size that a stream needs. */
struct request {
    uint32_t content;
    float weight;
};

/* One router's requests under one origin prefix, which all take the same path. */
struct flow {
    uint32_t router;
    uint32_t origin;
    uint32_t first; /* in `requests` */
    uint32_t count;
    double weight;
};

/* A flow at a cache. */
struct passage {
    uint32_t flow;
    uint32_t hops; /* from the flow's router */
};

struct streams {
    const struct problem *problem;
    struct request *requests;
    VECTOR(struct flow) flows;
    struct passage *passages; /* node v's run from first_passage[v] to [v + 1] */
    size_t *first_passage;
    uint32_t *caches; /* those that see any requests, each after the ones that feed it */
    uint32_t cache_count;

    uint32_t *first_entry;      /* by content, into the next array */
    uint32_t *request_of_entry; /* where each of the problem's entries is in `requests` */
    struct pool pool;
};

enum stream_reach {
    REACH_OWN_ROUTER, /* a cache sees only the requests that enter there */
    REACH_PATH,       /* and those that pass, if it may serve them and that saves anything */
};

/* If the solver is told to stop meanwhile, no cache sees anything. */
struct streams *streams_new(const struct problem *problem, enum stream_reach reach,
                            const struct solver_context *context) NEVER_NULL;
void streams_free(struct streams *streams);
