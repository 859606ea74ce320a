#include "clients/sim/caches.h"

struct pdr_cache **caches_new(const struct setup *setup)
{
    uint32_t node_count = setup->network->topology->node_count;
    struct pdr_cache **caches = NEW_ARRAY(struct pdr_cache *, node_count);
    for (uint32_t v = 0; v < node_count; v++) {
        struct pdr_cache_options options = setup_cache_options(setup, v);
        caches[v] = options.capacity > 0 ? must_exist(pdr_cache_new(&options)) : NULL;
    }
    return caches;
}

void caches_free(const struct setup *setup, struct pdr_cache **caches)
{
    for (uint32_t v = 0; v < setup->network->topology->node_count; v++) {
        pdr_cache_free(caches[v]);
    }
    free(caches);
}
