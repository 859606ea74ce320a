/* Which caches hold each item, packed: the form in which the best placement so far is kept. */
#pragma once

#include "solvers/lagrange/assignment.h"

/* Start it zeroed. */
struct layout {
    VECTOR(uint32_t) caches;
    size_t *first; /* item i's run from first[i] to first[i + 1] */
};

void layout_take(struct layout *layout, const struct assignment *assignment);
/* With the pins. A zeroed layout gives those alone. */
struct placement *layout_placement(const struct layout *layout, const struct instance *instance);
void layout_free(struct layout *layout);
