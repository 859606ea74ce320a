/* What a round plans for, taken from the ledger. Immutable, and independent of the ledger. */
#pragma once

#include "solvers/forecast/ledger.h"
#include "solvers/model/fills.h"

struct forecast {
    const struct demand *demand;
    double seconds;     /* the time that `demand` covers: the interval, or the window */
    double fill_weight; /* for `struct fills`; 0 for observed demand */
    struct warnings warnings;

    /* By node, for forecast_reserve(); NULL if no router has said anything of a reactive part. */
    struct reactive_report *reactive;
};

/* The requests to expect in the next interval at the nodes of `topology`. It depends on the
 * reports alone: asking twice, or after a silence of any length, gives the same answer. */
struct forecast *forecast_new(struct ledger *ledger, const struct topology *topology) NEVER_NULL;
/* The same for `demand: "observed"`: the plain sums of the window that ends at `now`. */
struct forecast *forecast_observed(struct ledger *ledger, const struct topology *topology,
                                   double now) NEVER_NULL;
void forecast_free(struct forecast *forecast);

/* The price of changing `in_force`. Its weight is 0 if `forecast` is NULL or observed. */
struct fills forecast_fills(const struct forecast *forecast, const struct placement *in_force);

/*
 * `dynamic_share: "auto"`: fills `reserved`, by node, with the capacity to leave to the reactive
 * part. `in_force` is the plan in force, on any problem made of this forecast's demand and
 * topology; what that problem reserves does not matter. All 0 if `forecast->reactive` is NULL.
 */
void forecast_reserve(const struct forecast *forecast, const struct placement *in_force,
                      uint64_t *reserved);
