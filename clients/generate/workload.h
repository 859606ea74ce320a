/*
 * Demand files and traces for a topology. The name of rank 7 is "/c/7", behind an origin's prefix;
 * the different prefixes take turns. Writing stops early if the stream fails, and leaves the error
 * on the stream.
 */
#pragma once

#include <stdio.h>

#include "clients/generate/requests.h"
#include "solvers/model/topology.h"

struct workload {
    const struct topology *topology;
    const uint32_t *routers; /* where requests enter; at least one */
    uint32_t router_count;
    struct popularity popularity;
    /* Each name has one size, spread evenly over the logarithm. A `max_size` of 0 gives none. */
    uint64_t min_size;
    uint64_t max_size;
};

/* With `exact`, every router gets the law's expected counts, and nothing is drawn. */
void workload_write_demand(const struct workload *workload, uint64_t requests_per_router,
                           bool exact, FILE *out);

/* A Poisson process of `rate` requests a second in all, each at a router drawn evenly. */
void workload_write_trace(const struct workload *workload, uint64_t request_count, double rate,
                          FILE *out);
