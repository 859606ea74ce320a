/*
 * The PCC paper's sliding window (its Figure 2). Most contents are asked for only a few times, so
 * in each slot a content starts with a 4-bit counter in the threshold table. One that overflows
 * it enters the slot's Bloom filter, which from then on steers it to a full counter in the popular
 * table. A slot of N requests has at most N contents and N / 16 popular ones, so neither table
 * can fill up.
 *
 * The paper lets contents with the same hash share a small counter, which adds about as much
 * noise as an unpopular content has requests. Here each carries 12 more bits of the hash.
 */
#include <stdlib.h>

#include "clients/router/placement_router.h"
#include "solvers/base/hash.h"

enum {
    SLOTS_MAX = 1024,
    SLOT_REQUESTS_MAX = 1 << 24,
    COUNTER_BITS = 4,
    THRESHOLD = 1 << COUNTER_BITS,
    COUNTER_MASK = THRESHOLD - 1,
    MARKS = (1 << (16 - COUNTER_BITS)) - 1,
};

struct popular {
    uint64_t key;
    uint64_t count; /* 0 for a free cell */
};

struct slot {
    uint16_t *small; /* a mark from the hash above a counter; 0 for a free cell */
    struct popular *popular;
    struct pdr_bloom *filter;
};

struct pdr_popularity {
    uint32_t slot_count;
    uint32_t slot_requests;
    uint32_t small_cells;
    uint32_t popular_cells;
    uint32_t started;  /* slots that have been used */
    uint32_t newest;   /* the slot being filled */
    uint32_t requests; /* in that slot */
    struct slot slots[];
};

static uint32_t first_cell(uint64_t hash, uint32_t cells)
{
    return (uint32_t)((hash >> 32) * cells >> 32);
}

static uint16_t mark_of(uint64_t hash)
{
    return (1 + (uint32_t)hash % MARKS) << COUNTER_BITS;
}

/* The key's cell, or the free one where it belongs. */
static uint16_t *find_small(const struct pdr_popularity *popularity, const struct slot *slot,
                            uint64_t hash)
{
    uint16_t mark = mark_of(hash);
    uint32_t at = first_cell(hash, popularity->small_cells);
    while (slot->small[at] != 0 && (slot->small[at] & ~COUNTER_MASK) != mark) {
        at = at + 1 < popularity->small_cells ? at + 1 : 0;
    }
    return &slot->small[at];
}

static struct popular *find_popular(const struct pdr_popularity *popularity,
                                    const struct slot *slot, uint64_t key)
{
    uint32_t at = first_cell(hash_mix(key), popularity->popular_cells);
    while (slot->popular[at].count != 0 && slot->popular[at].key != key) {
        at = at + 1 < popularity->popular_cells ? at + 1 : 0;
    }
    return &slot->popular[at];
}

/* The key's full counter; NULL if it has none in this slot. */
static uint64_t *full_counter(const struct pdr_popularity *popularity, const struct slot *slot,
                              uint64_t key)
{
    if (!pdr_bloom_may_hold(slot->filter, key)) {
        return NULL;
    }
    struct popular *popular = find_popular(popularity, slot, key);
    return popular->count > 0 ? &popular->count : NULL;
}

struct pdr_popularity *pdr_popularity_new(uint32_t slots, uint32_t slot_requests)
{
    if (slots == 0 || slots > SLOTS_MAX || slot_requests == 0 ||
        slot_requests > SLOT_REQUESTS_MAX) {
        return NULL;
    }
    struct pdr_popularity *popularity = calloc(1, sizeof *popularity + slots * sizeof(struct slot));
    if (!popularity) {
        return NULL;
    }
    popularity->slot_count = slots;
    popularity->slot_requests = slot_requests;
    popularity->small_cells = 2 * slot_requests;
    popularity->popular_cells = 2 * (slot_requests / THRESHOLD) + 1;
    popularity->started = 1;
    for (struct slot *slot = popularity->slots; slot < popularity->slots + slots; slot++) {
        slot->small = calloc(popularity->small_cells, sizeof *slot->small);
        slot->popular = calloc(popularity->popular_cells, sizeof *slot->popular);
        slot->filter = pdr_bloom_new(slot_requests / THRESHOLD, 0.02);
        if (!slot->small || !slot->popular || !slot->filter) {
            pdr_popularity_free(popularity);
            return NULL;
        }
    }
    return popularity;
}

void pdr_popularity_free(struct pdr_popularity *popularity)
{
    for (uint32_t i = 0; popularity && i < popularity->slot_count; i++) {
        free(popularity->slots[i].small);
        free(popularity->slots[i].popular);
        pdr_bloom_free(popularity->slots[i].filter);
    }
    free(popularity);
}

/* True if that dropped the oldest slot. */
static bool start_slot(struct pdr_popularity *popularity)
{
    popularity->newest = (popularity->newest + 1) % popularity->slot_count;
    popularity->requests = 0;
    if (popularity->started < popularity->slot_count) {
        popularity->started++;
        return false;
    }
    struct slot *slot = &popularity->slots[popularity->newest];
    memset(slot->small, 0, popularity->small_cells * sizeof *slot->small);
    memset(slot->popular, 0, popularity->popular_cells * sizeof *slot->popular);
    pdr_bloom_clear(slot->filter);
    return true;
}

static void count_in_slot(const struct pdr_popularity *popularity, struct slot *slot, uint64_t key)
{
    uint64_t *full = full_counter(popularity, slot, key);
    if (full) {
        ++*full;
        return;
    }
    uint64_t hash = hash_mix(key);
    uint16_t *small = find_small(popularity, slot, hash);
    unsigned count = (*small & COUNTER_MASK) + 1;
    *small = mark_of(hash) | (count & COUNTER_MASK);
    if (count == THRESHOLD) {
        pdr_bloom_add(slot->filter, key);
        *find_popular(popularity, slot, key) = (struct popular){key, THRESHOLD};
    }
}

bool pdr_popularity_add(struct pdr_popularity *popularity, uint64_t key)
{
    bool moved = popularity->requests == popularity->slot_requests && start_slot(popularity);
    popularity->requests++;
    count_in_slot(popularity, &popularity->slots[popularity->newest], key);
    return moved;
}

uint64_t pdr_popularity_count(const struct pdr_popularity *popularity, uint64_t key)
{
    uint64_t hash = hash_mix(key);
    uint64_t count = 0;
    for (uint32_t i = 0; i < popularity->started; i++) {
        const struct slot *slot = &popularity->slots[i];
        const uint64_t *full = full_counter(popularity, slot, key);
        count += full ? *full : *find_small(popularity, slot, hash) & COUNTER_MASK;
    }
    return count;
}
