/*
 * PCC's router. The hotspot partition keeps what is most popular here, whoever else has it. The
 * collaborative partition keeps the most popular of what nobody nearby has. Each is a heap by
 * popularity, so the paper's Minpop is its top. A hit raises an item's score just as it raises
 * its count, and all scores are read again when the window moves.
 */
#include <stdlib.h>

#include "clients/router/scored.h"

struct pdr_pcc {
    struct pdr_cache *hotspot;
    struct pdr_cache *collaborative;
    struct pdr_popularity *popularity;
};

static struct pdr_cache *new_partition(const struct pdr_pcc_options *options, uint64_t capacity)
{
    return pdr_cache_new(&(struct pdr_cache_options){.capacity = capacity,
                                                     .eviction = PDR_EVICT_LFU,
                                                     .evicted = options->evicted,
                                                     .data = options->data});
}

struct pdr_pcc *pdr_pcc_new(const struct pdr_pcc_options *options)
{
    struct pdr_pcc *pcc = malloc(sizeof *pcc);
    if (!pcc) {
        return NULL;
    }
    pcc->hotspot = new_partition(options, options->hotspot_capacity);
    pcc->collaborative = new_partition(options, options->collaborative_capacity);
    pcc->popularity = pdr_popularity_new(options->slots, options->slot_requests);
    if (!pcc->hotspot || !pcc->collaborative || !pcc->popularity) {
        pdr_pcc_free(pcc);
        return NULL;
    }
    return pcc;
}

void pdr_pcc_free(struct pdr_pcc *pcc)
{
    if (pcc) {
        pdr_cache_free(pcc->hotspot);
        pdr_cache_free(pcc->collaborative);
        pdr_popularity_free(pcc->popularity);
        free(pcc);
    }
}

static uint64_t popularity_of(const void *popularity, uint64_t key)
{
    return pdr_popularity_count(popularity, key);
}

enum pdr_pcc_action pdr_pcc_request(struct pdr_pcc *pcc, uint64_t key, struct pdr_pcc_tags *tags,
                                    const struct pdr_bloom *const *summaries, size_t summary_count,
                                    size_t *neighbour)
{
    bool here = pdr_cache_get(pcc->hotspot, key) || pdr_cache_get(pcc->collaborative, key);
    if (pdr_popularity_add(pcc->popularity, key)) {
        pdr_scored_update(pcc->hotspot, popularity_of, pcc->popularity);
        pdr_scored_update(pcc->collaborative, popularity_of, pcc->popularity);
    }
    if (here) {
        tags->collaboration = true;
        return PDR_PCC_RESPOND;
    }
    for (size_t i = 0; !tags->collaboration && i < summary_count; i++) {
        if (summaries[i] && pdr_bloom_may_hold(summaries[i], key)) {
            tags->collaboration = true;
            *neighbour = i;
            return PDR_PCC_REDIRECT;
        }
    }
    return PDR_PCC_FORWARD;
}

enum pdr_pcc_partition pdr_pcc_content(struct pdr_pcc *pcc, struct pdr_item item,
                                       struct pdr_pcc_tags *tags)
{
    /* Free room in the hotspot partition is used whatever the tag says. */
    bool has_room = item.size <= pdr_cache_capacity(pcc->hotspot) - pdr_cache_used(pcc->hotspot);
    bool try_hotspot = has_room || !tags->cached;
    if ((!try_hotspot && tags->collaboration) || pdr_cache_peek(pcc->hotspot, item.key) ||
        pdr_cache_peek(pcc->collaborative, item.key)) {
        return PDR_PCC_NONE;
    }
    uint64_t popularity = pdr_popularity_count(pcc->popularity, item.key);
    if (try_hotspot && pdr_scored_offer(pcc->hotspot, item, popularity)) {
        tags->cached = true;
        return PDR_PCC_HOTSPOT;
    }
    if (!tags->collaboration && pdr_scored_offer(pcc->collaborative, item, popularity)) {
        tags->collaboration = true;
        return PDR_PCC_COLLABORATIVE;
    }
    return PDR_PCC_NONE;
}

bool pdr_pcc_remove(struct pdr_pcc *pcc, uint64_t key)
{
    return pdr_cache_remove(pcc->hotspot, key) || pdr_cache_remove(pcc->collaborative, key);
}

const struct pdr_cache *pdr_pcc_part(const struct pdr_pcc *pcc, enum pdr_pcc_partition partition)
{
    if (partition == PDR_PCC_HOTSPOT) {
        return pcc->hotspot;
    }
    return partition == PDR_PCC_COLLABORATIVE ? pcc->collaborative : NULL;
}
