/* What turns one version of a table, or of a router's routes, into another. */
#pragma once

#include "solvers/planning/routes.h"

struct name_list {
    uint32_t *items;
    size_t count;
    size_t room;
};

struct table_delta {
    struct item_list add; /* new, or of another size; in the table's order */
    struct name_list remove;
};

/* From the table's own history. False, with nothing to free, if `since` is not in it. */
bool table_delta(const struct table *table, uint64_t since, struct table_delta *delta);
void table_delta_free(struct table_delta *delta);

/* Leaves in `routes`, which are `plan`'s, only those that `before`, which are `base`'s, lack or
 * point elsewhere. Returns the names in `base` of the routes that are gone; free its `items`. */
struct name_list routes_delta(const struct plan *plan, struct routes *routes,
                              const struct plan *base, const struct routes *before);

/* The names that the node holds in `plan` but not in `other`; free its `items`. */
struct name_list plan_surplus(const struct plan *plan, uint32_t node, const struct plan *other);
