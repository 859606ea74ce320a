/* One reactive cache at each node that offers one, as most strategies have. */
#pragma once

#include "clients/sim/strategy.h"

/* By node; NULL where there is no cache. */
struct pdr_cache **caches_new(const struct setup *setup) NEVER_NULL;
void caches_free(const struct setup *setup, struct pdr_cache **caches);

/* pdr_cache_prefetch() for the caches at the start of each request's path to its origin. */
void caches_prefetch(struct pdr_cache *const *caches, const struct request *requests, size_t count,
                     bool to_store);

/* Whether the copy is smaller than the content has turned out to be, as after a partial transfer.
 */
static inline bool cache_has_short_copy(const struct pdr_cache *cache,
                                        const struct request *request)
{
    const struct pdr_item *item = request->size > 1 ? pdr_cache_peek(cache, request->key) : NULL;
    return item && item->size < request->size;
}

/* Whether it is a hit. A short copy grows to the size asked, and misses if it cannot. */
static inline bool cache_serves(struct pdr_cache *cache, const struct request *request)
{
    const struct pdr_item *item = pdr_cache_get(cache, request->key);
    if (item && request->size > item->size) {
        return pdr_cache_put(cache, (struct pdr_item){item->key, request->size, item->value});
    }
    return item != NULL;
}

static inline bool cache_store(struct pdr_cache *cache, const struct request *request)
{
    return pdr_cache_put(cache, (struct pdr_item){.key = request->key, .size = request->size});
}
