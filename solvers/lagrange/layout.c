#include "solvers/lagrange/layout.h"

void layout_take(struct layout *layout, const struct assignment *assignment)
{
    const struct instance *instance = assignment->instance;
    if (!layout->first) {
        layout->first = NEW_ARRAY(size_t, instance->item_count + 1);
    }
    layout->caches.count = 0;
    for (uint32_t i = 0; i < instance->item_count; i++) {
        for (uint32_t h = 0; h < assignment->held[i].count; h++) {
            VECTOR_PUSH(&layout->caches, assignment->held[i].items[h].cache);
        }
        layout->first[i + 1] = layout->caches.count;
    }
}

struct placement *layout_placement(const struct layout *layout, const struct instance *instance)
{
    struct placement *placement = placement_new(instance->problem);
    for (uint32_t i = 0; layout->first && i < instance->item_count; i++) {
        for (size_t h = layout->first[i]; h < layout->first[i + 1]; h++) {
            placement_add(placement, instance->items[i].content,
                          instance->nodes[layout->caches.items[h]]);
        }
    }
    return placement;
}

void layout_free(struct layout *layout)
{
    free(layout->caches.items);
    free(layout->first);
    *layout = (struct layout){0};
}
