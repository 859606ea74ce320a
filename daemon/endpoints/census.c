#include "daemon/endpoints/census.h"

#include "api/json/members.h"

const char *const condition_names[] = {"ok",      "filling", "behind", "silent",
                                       "failing", "down",    "unused", NULL};

void count_conditions(const struct controller *controller, uint32_t counts[CONDITION_COUNT])
{
    const struct topology *topology = controller_state(controller)->topology;
    memset(counts, 0, CONDITION_COUNT * sizeof *counts);
    for (uint32_t v = 0; topology && v < topology->node_count; v++) {
        struct router_health health;
        controller_router(controller, v, &health);
        for (size_t i = 0; i < CONDITION_COUNT; i++) {
            counts[i] += strcmp(health.condition, condition_names[i]) == 0;
        }
    }
}

void put_topology_size(struct buffer *out, const struct topology *topology)
{
    uint32_t caches = 0;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        caches += topology->nodes[v].capacity > 0;
    }
    put_text(out, "unit", unit_names[topology->unit]);
    put_whole(out, "nodes", topology->node_count);
    put_whole(out, "links", topology->link_count);
    put_whole(out, "caches", caches);
    put_whole(out, "origins", topology->origin_count);
}
