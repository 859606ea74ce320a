#include "clients/sim/caches.h"

enum {
    /* Farther up the paths have merged, and the few caches there are in the processor's already. */
    PREFETCH_DEPTH = 3,
    LOOKUPS_MAX = 256,
};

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

void caches_prefetch(struct pdr_cache *const *caches, const struct request *requests, size_t count,
                     bool to_store)
{
    struct pdr_lookup lookups[LOOKUPS_MAX];
    size_t listed = 0;
    for (const struct request *request = requests; request < requests + count; request++) {
        const uint16_t *next = request->to_origin->next;
        uint32_t node = request->router;
        for (uint32_t step = 0; step < PREFETCH_DEPTH && listed < LOOKUPS_MAX;
             step++, node = next[node]) {
            lookups[listed] = (struct pdr_lookup){caches[node], request->key};
            listed += caches[node] != NULL;
        }
    }
    pdr_cache_prefetch(lookups, listed, to_store);
}
