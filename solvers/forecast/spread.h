/* Turns an outlook into a demand of bounded size. */
#pragma once

#include "solvers/forecast/blend.h"

/* Each name's expected requests, at all routers together. The caller frees it. */
double *outlook_totals(const struct outlook *outlook, struct ledger *ledger,
                       const uint32_t *nodes) NEVER_NULL;

/* In about `entries_max` entries at most, beside one for each name. */
const struct demand *outlook_demand(const struct outlook *outlook, struct ledger *ledger,
                                    const uint32_t *nodes, size_t entries_max) NEVER_NULL;
