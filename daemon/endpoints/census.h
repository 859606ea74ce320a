/* The network in a few counts. */
#pragma once

#include "daemon/controller/controller.h"

enum {
    CONDITION_COUNT = 7
};

/* The values of router_health's `condition`, and then NULL. */
extern const char *const condition_names[CONDITION_COUNT + 1];

void count_conditions(const struct controller *controller, uint32_t counts[CONDITION_COUNT]);

/* The members unit, nodes, links, caches and origins. */
void put_topology_size(struct buffer *out, const struct topology *topology);
