#include <stdlib.h>

#include "clients/router/placement_router.h"

struct pdr_split {
    struct pdr_cache *planned; /* never asked to hold more than fits, so it never evicts */
    struct pdr_cache *reactive;
    struct pdr_cache_options options;
};

/* NULL if the table cannot be held whole. */
static struct pdr_cache *hold_table(uint64_t capacity, const struct pdr_item *table, size_t count)
{
    struct pdr_cache *planned = pdr_cache_new(
        &(struct pdr_cache_options){.capacity = capacity, .eviction = PDR_EVICT_FIFO});
    for (size_t i = 0; planned && i < count; i++) {
        pdr_cache_remove(planned, table[i].key);
        if (table[i].size > capacity - pdr_cache_used(planned) ||
            !pdr_cache_put(planned, table[i])) {
            pdr_cache_free(planned);
            return NULL;
        }
    }
    return planned;
}

struct pdr_split *pdr_split_new(const struct pdr_cache_options *options)
{
    struct pdr_split *split = malloc(sizeof *split);
    if (!split) {
        return NULL;
    }
    *split = (struct pdr_split){hold_table(0, NULL, 0), pdr_cache_new(options), *options};
    if (!split->planned || !split->reactive) {
        pdr_split_free(split);
        return NULL;
    }
    return split;
}

void pdr_split_free(struct pdr_split *split)
{
    if (split) {
        pdr_cache_free(split->planned);
        pdr_cache_free(split->reactive);
        free(split);
    }
}

bool pdr_split_plan(struct pdr_split *split, const struct pdr_item *table, size_t count)
{
    const struct pdr_cache_options *options = &split->options;
    struct pdr_cache *planned = hold_table(options->capacity, table, count);
    if (!planned) {
        return false;
    }
    for (size_t i = 0; options->evicted && i < pdr_cache_count(split->planned); i++) {
        const struct pdr_item *item = pdr_cache_item(split->planned, i);
        if (!pdr_cache_peek(planned, item->key)) {
            options->evicted(options->data, item);
        }
    }
    pdr_cache_free(split->planned);
    split->planned = planned;
    for (size_t i = 0; i < count; i++) {
        pdr_cache_remove(split->reactive, table[i].key);
    }
    pdr_cache_resize(split->reactive, options->capacity - pdr_cache_used(planned));
    return true;
}

enum pdr_part pdr_split_get(struct pdr_split *split, uint64_t key, struct pdr_item *item)
{
    enum pdr_part part = PDR_PART_PLANNED;
    const struct pdr_item *found = pdr_cache_peek(split->planned, key);
    if (!found) {
        part = PDR_PART_REACTIVE;
        found = pdr_cache_get(split->reactive, key);
    }
    if (found && item) {
        *item = *found;
    }
    return found ? part : PDR_PART_NONE;
}

enum pdr_part pdr_split_peek(const struct pdr_split *split, uint64_t key)
{
    if (pdr_cache_peek(split->planned, key)) {
        return PDR_PART_PLANNED;
    }
    return pdr_cache_peek(split->reactive, key) ? PDR_PART_REACTIVE : PDR_PART_NONE;
}

bool pdr_split_put(struct pdr_split *split, struct pdr_item item)
{
    return !pdr_cache_peek(split->planned, item.key) && pdr_cache_put(split->reactive, item);
}

bool pdr_split_remove(struct pdr_split *split, uint64_t key)
{
    return pdr_cache_remove(split->reactive, key);
}

const struct pdr_cache *pdr_split_part(const struct pdr_split *split, enum pdr_part part)
{
    if (part == PDR_PART_PLANNED) {
        return split->planned;
    }
    return part == PDR_PART_REACTIVE ? split->reactive : NULL;
}
