/* Private to the library: a cache that evicts by scores which its user keeps up to date. */
#pragma once

#include "clients/router/placement_router.h"

/* For a cache made with PDR_EVICT_LFU, where an item's score is its number of hits. */

/* Stores an item that is absent, if evicting only items scored no higher makes room for it. */
bool pdr_scored_offer(struct pdr_cache *cache, struct pdr_item item, uint64_t score);

typedef uint64_t pdr_scorer(const void *data, uint64_t key);
void pdr_scored_update(struct pdr_cache *cache, pdr_scorer *scorer, const void *data);
