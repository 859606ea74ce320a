/* Chooses the blend that would have forecast the recent past best. */
#pragma once

#include "solvers/forecast/blend.h"

/* `rough` is a first estimate of each name's requests per interval, and `margin` that of the last
 * name that the caches have room for. */
struct blend blend_tune(struct ledger *ledger, const uint32_t *nodes, const struct history *history,
                        const double *rough, double margin);
