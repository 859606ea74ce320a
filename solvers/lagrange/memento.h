/* The warm start: one solve's relaxation and placement, keyed by names and node ids. */
#pragma once

#include "solvers/lagrange/layout.h"
#include "solvers/lagrange/snapshot.h"

/* Takes over the snapshot and the layout. `settled_gap` is where a full search stalled, or 0. */
const struct warm_start *memento_new(const struct instance *instance, struct snapshot *snapshot,
                                     struct layout *layout, double settled_gap) NEVER_NULL;

/* Sets a fresh relaxation and an empty assignment from `warm`, which may be NULL. False, with
 * nothing changed, unless it is from this solver and a problem with much of the same demand.
 * The relaxation reads its shares from the instance's pool. */
bool memento_recall(const struct warm_start *warm, struct instance *instance,
                    struct relaxation *relaxation, struct assignment *assignment,
                    double *settled_gap);
