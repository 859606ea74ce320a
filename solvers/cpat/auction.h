/*
 * Algorithm 1: contents bid for cache space, wherever it is.
 *
 * The paper supposes that each copy leaves a fixed share P of a content's cost, where P is the
 * evenness of its demand over the routers. With n copies it bids cost · Pⁿ · (1 − P) for one more.
 */
#pragma once

#include "solvers/base/rank.h"
#include "solvers/solver.h"

struct auction {
    VECTOR(uint32_t) winners; /* the contents that won anything in the last sale */
    uint32_t *won;            /* by content, the copies that it won and has not placed */

    /* Private. */
    const struct placement *placement;
    const struct solver_context *context;
    double *evenness; /* by content */
    bool *withdrawn;
    struct heap bids; /* per unit of size */
};

/* The copies that `placement` has count as won already. */
struct auction auction_open(const struct placement *placement, double max_evenness,
                            const struct solver_context *context);
void auction_close(struct auction *auction);

/* Sells `space`, the last copy perhaps only in part. False if nothing was sold. */
bool auction_sell(struct auction *auction, double space);
/* Between sales: a winner with copies that it could not place bids no more. */
void auction_settle(struct auction *auction);

/* Pielou's index of the content's demand over `router_count` routers: 0 if it all comes from
 * one, and 1 if they all ask alike. */
double demand_evenness(const struct content *content, uint32_t router_count);
