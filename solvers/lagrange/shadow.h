/* What one more unit of cache would save, at every node. */
#pragma once

#include "solvers/lagrange/instance.h"

/* By node, for free(). `room_price` (by cache) and `budget_price` are the relaxation's; the first
 * is NULL if there was none. */
double *shadow_prices(const struct instance *instance, const struct placement *placement,
                      const double *room_price, double budget_price) NEVER_NULL;
