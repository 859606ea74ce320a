/*
 * One cache for all four policies. Entries lie in one array without holes, and refer to each
 * other by index; entry 0 is no item, so 0 means "none". A chained hash table finds them. The
 * order of eviction is a ring through entry 0 for LRU and FIFO, and a heap by score for LFU.
 * Random eviction needs no order, because any index names an item.
 *
 * Most lookups in a network of caches miss. So buckets are sparse, and each key sets one of eight
 * marks in the bits that its bucket has to spare: a miss seldom has to read an entry.
 */
#include <stdlib.h>

#include "clients/router/scored.h"
#include "solvers/base/rng.h"

enum {
    FIRST_ROOM = 8,
    BUCKETS_PER_ENTRY = 4,
    ROOM_MAX = 1 << 29,
};

struct entry {
    struct pdr_item item;
    uint32_t chain_next; /* in its bucket */
    uint32_t chain_previous;
    union {
        uint32_t older; /* in the ring */
        uint32_t place; /* in the heap */
    };
    uint32_t newer;
};

struct standing {
    uint64_t score;
    uint64_t last_use;
    uint32_t entry;
};

struct pdr_cache {
    struct entry *entries; /* 1 to `count` are items */
    uint32_t *buckets;     /* the index of a first entry, below its marks */
    struct standing *heap; /* for LFU: 1 to `count`, the next victim first */
    unsigned bucket_shift;
    uint32_t count;
    uint32_t room; /* a power of two */
    uint64_t used;
    uint64_t uses;
    struct rng rng;
    struct pdr_cache_options options;
};

uint64_t pdr_key(const char *name, size_t length)
{
    return hash_bytes(name, length, 0);
}

/* The table */

static inline uint64_t spread(uint64_t key)
{
    return key * 0x9E3779B97F4A7C15;
}

static inline uint32_t *bucket_of(const struct pdr_cache *cache, uint64_t key)
{
    return &cache->buckets[spread(key) >> cache->bucket_shift];
}

/* One of a bucket's top eight bits; none if a huge cache needs that bit for its indexes. */
static inline uint32_t mark_of(const struct pdr_cache *cache, uint64_t key)
{
    return UINT32_C(1) << (24 + (spread(key) >> 29 & 7)) & ~(cache->room - 1);
}

/* The first entry of the key's chain; 0 if the marks show that the key is not in it. */
static inline uint32_t chain_start(const struct pdr_cache *cache, uint64_t key)
{
    uint32_t bucket = *bucket_of(cache, key);
    return mark_of(cache, key) & ~bucket ? 0 : bucket & (cache->room - 1);
}

static inline uint32_t find(const struct pdr_cache *cache, uint64_t key)
{
    uint32_t index = chain_start(cache, key);
    while (index != 0 && cache->entries[index].item.key != key) {
        index = cache->entries[index].chain_next;
    }
    return index;
}

static inline void chain_add(struct pdr_cache *cache, uint32_t index)
{
    struct entry *entry = &cache->entries[index];
    uint32_t *bucket = bucket_of(cache, entry->item.key);
    uint32_t first = *bucket & (cache->room - 1);
    *bucket = (*bucket ^ first) | mark_of(cache, entry->item.key) | index;
    entry->chain_next = first;
    entry->chain_previous = 0;
    cache->entries[first].chain_previous = index;
}

/* Entry 0 takes the writes at either end, which saves branches that cannot be predicted. The marks
 * stay until the bucket is empty. */
static inline void chain_remove(struct pdr_cache *cache, uint32_t index)
{
    const struct entry *entry = &cache->entries[index];
    uint32_t next = entry->chain_next;
    uint32_t previous = entry->chain_previous;
    uint32_t *bucket = bucket_of(cache, entry->item.key);
    uint32_t changed = *bucket ^ ((index ^ next) & -(uint32_t)(previous == 0));
    *bucket = changed & -(uint32_t)((previous | next) != 0);
    cache->entries[previous].chain_next = next;
    cache->entries[next].chain_previous = previous;
}

static bool set_room(struct pdr_cache *cache, uint32_t room)
{
    struct entry *entries = reallocarray(cache->entries, room, sizeof *entries);
    if (!entries) {
        return false;
    }
    cache->entries = entries;
    if (cache->options.eviction == PDR_EVICT_LFU) {
        struct standing *heap = reallocarray(cache->heap, room, sizeof *heap);
        if (!heap) {
            return false;
        }
        cache->heap = heap;
    }
    uint32_t *buckets = calloc((size_t)room * BUCKETS_PER_ENTRY, sizeof *buckets);
    if (!buckets) {
        return false;
    }
    free(cache->buckets);
    cache->buckets = buckets;
    cache->bucket_shift = 64 - __builtin_ctz(room * BUCKETS_PER_ENTRY);
    cache->room = room;
    for (uint32_t index = 1; index <= cache->count; index++) {
        chain_add(cache, index);
    }
    return true;
}

static inline bool reserve_entry(struct pdr_cache *cache)
{
    return cache->count + 1 < cache->room ||
           (cache->room < ROOM_MAX && set_room(cache, 2 * cache->room));
}

/* The order of eviction */

static inline bool has_ring(const struct pdr_cache *cache)
{
    return cache->options.eviction == PDR_EVICT_LRU || cache->options.eviction == PDR_EVICT_FIFO;
}

static inline void ring_remove(struct entry *entries, uint32_t index)
{
    entries[entries[index].older].newer = entries[index].newer;
    entries[entries[index].newer].older = entries[index].older;
}

static inline void ring_add_newest(struct entry *entries, uint32_t index)
{
    uint32_t newest = entries[0].older;
    entries[index].older = newest;
    entries[index].newer = 0;
    entries[newest].newer = index;
    entries[0].older = index;
}

static inline bool leaves_before(const struct standing *a, const struct standing *b)
{
    return a->score < b->score || (a->score == b->score && a->last_use < b->last_use);
}

static inline void heap_set(struct pdr_cache *cache, uint32_t place, struct standing standing)
{
    cache->heap[place] = standing;
    cache->entries[standing.entry].place = place;
}

/* Puts `standing` at or below `place`, in a heap that ends at `last`. */
static void heap_sink(struct pdr_cache *cache, uint32_t place, uint32_t last,
                      struct standing standing)
{
    for (uint32_t child = 2 * place; child <= last; place = child, child *= 2) {
        child += child < last && leaves_before(&cache->heap[child + 1], &cache->heap[child]);
        if (!leaves_before(&cache->heap[child], &standing)) {
            break;
        }
        heap_set(cache, place, cache->heap[child]);
    }
    heap_set(cache, place, standing);
}

static void heap_settle(struct pdr_cache *cache, uint32_t place, uint32_t last,
                        struct standing standing)
{
    for (; place > 1 && leaves_before(&standing, &cache->heap[place / 2]); place /= 2) {
        heap_set(cache, place, cache->heap[place / 2]);
    }
    heap_sink(cache, place, last, standing);
}

static inline uint32_t choose_victim(struct pdr_cache *cache)
{
    if (has_ring(cache)) {
        return cache->entries[0].newer;
    }
    return cache->heap ? cache->heap[1].entry : 1 + rng_below(&cache->rng, cache->count);
}

/* Entries */

/* Takes the entry out of the table and the order, and leaves a hole in the array. */
static inline void detach(struct pdr_cache *cache, uint32_t index)
{
    struct entry *entry = &cache->entries[index];
    chain_remove(cache, index);
    cache->used -= entry->item.size;
    cache->count--;
    if (has_ring(cache)) {
        ring_remove(cache->entries, index);
    } else if (cache->heap && entry->place <= cache->count) {
        heap_settle(cache, entry->place, cache->count, cache->heap[cache->count + 1]);
    }
}

static inline void attach(struct pdr_cache *cache, uint32_t hole, struct pdr_item item,
                          uint64_t score)
{
    cache->entries[hole].item = item;
    chain_add(cache, hole);
    cache->used += item.size;
    cache->count++;
    if (has_ring(cache)) {
        ring_add_newest(cache->entries, hole);
    } else if (cache->heap) {
        heap_settle(cache, cache->count, cache->count,
                    (struct standing){score, ++cache->uses, hole});
    }
}

static void move_entry(struct pdr_cache *cache, uint32_t last, uint32_t hole)
{
    chain_remove(cache, last);
    struct entry moved = cache->entries[hole] = cache->entries[last];
    chain_add(cache, hole);
    if (has_ring(cache)) {
        cache->entries[moved.older].newer = hole;
        cache->entries[moved.newer].older = hole;
    } else if (cache->heap) {
        cache->heap[moved.place].entry = hole;
    }
}

/* Moves the last entry into the hole, if that is not the end of the array already. */
static inline void close_hole(struct pdr_cache *cache, uint32_t hole)
{
    if (hole != cache->count + 1) {
        move_entry(cache, cache->count + 1, hole);
    }
}

/* Evicts until at most `limit` is used. Returns the one hole in the array, for a new item. */
static inline uint32_t evict_down_to(struct pdr_cache *cache, uint64_t limit)
{
    uint32_t hole = cache->count + 1;
    while (cache->used > limit) {
        close_hole(cache, hole);
        hole = choose_victim(cache);
        detach(cache, hole);
        if (cache->options.evicted) {
            cache->options.evicted(cache->options.data, &cache->entries[hole].item);
        }
    }
    return hole;
}

static inline bool can_hold(struct pdr_cache *cache, uint64_t size)
{
    return size > 0 && size <= cache->options.capacity && reserve_entry(cache);
}

struct pdr_cache *pdr_cache_new(const struct pdr_cache_options *options)
{
    if ((unsigned)options->eviction > PDR_EVICT_RANDOM) {
        return NULL;
    }
    struct pdr_cache *cache = calloc(1, sizeof *cache);
    if (!cache) {
        return NULL;
    }
    cache->options = *options;
    cache->rng.state = options->seed;
    if (!set_room(cache, FIRST_ROOM)) {
        pdr_cache_free(cache);
        return NULL;
    }
    cache->entries[0] = (struct entry){0};
    return cache;
}

void pdr_cache_free(struct pdr_cache *cache)
{
    if (cache) {
        free(cache->entries);
        free(cache->buckets);
        free(cache->heap);
        free(cache);
    }
}

const struct pdr_item *pdr_cache_get(struct pdr_cache *cache, uint64_t key)
{
    uint32_t index = find(cache, key);
    if (index == 0) {
        return NULL;
    }
    if (cache->options.eviction == PDR_EVICT_LRU) {
        ring_remove(cache->entries, index);
        ring_add_newest(cache->entries, index);
    } else if (cache->heap) {
        uint32_t place = cache->entries[index].place;
        heap_sink(cache, place, cache->count,
                  (struct standing){cache->heap[place].score + 1, ++cache->uses, index});
    }
    return &cache->entries[index].item;
}

const struct pdr_item *pdr_cache_peek(const struct pdr_cache *cache, uint64_t key)
{
    uint32_t index = find(cache, key);
    return index ? &cache->entries[index].item : NULL;
}

/* The usual case, made short: in a full ring, a new item takes the entry of one as large. */
static inline bool replace_oldest(struct pdr_cache *restrict cache, const struct pdr_item *item)
{
    struct entry *entries = cache->entries;
    uint32_t oldest = entries[0].newer;
    if (oldest == 0 || cache->used != cache->options.capacity ||
        entries[oldest].item.size != item->size || chain_start(cache, item->key) != 0) {
        return false;
    }
    if (cache->options.evicted) {
        cache->options.evicted(cache->options.data, &entries[oldest].item);
    }
    ring_remove(entries, oldest);
    ring_add_newest(entries, oldest);
    chain_remove(cache, oldest);
    entries[oldest].item = *item;
    chain_add(cache, oldest);
    return true;
}

__attribute__((noinline)) static bool make_room_and_put(struct pdr_cache *cache,
                                                        struct pdr_item item)
{
    if (!can_hold(cache, item.size)) {
        return false;
    }
    uint64_t score = 0;
    uint32_t former = find(cache, item.key);
    if (former) {
        score = cache->heap ? cache->heap[cache->entries[former].place].score : 0;
        pdr_cache_remove(cache, item.key);
    }
    attach(cache, evict_down_to(cache, cache->options.capacity - item.size), item, score);
    return true;
}

bool pdr_cache_put(struct pdr_cache *cache, struct pdr_item item)
{
    return replace_oldest(cache, &item) || make_room_and_put(cache, item);
}

bool pdr_cache_remove(struct pdr_cache *cache, uint64_t key)
{
    uint32_t index = find(cache, key);
    if (index) {
        detach(cache, index);
        close_hole(cache, index);
    }
    return index != 0;
}

void pdr_cache_resize(struct pdr_cache *cache, uint64_t capacity)
{
    cache->options.capacity = capacity;
    close_hole(cache, evict_down_to(cache, capacity));
}

/* An entry may lie across two lines of memory. */
static inline void prefetch_entry(const struct entry *entry)
{
    __builtin_prefetch(entry);
    __builtin_prefetch(&entry->newer);
}

/* Without a ring, entry 0 refers to itself. */
static inline void prefetch_eviction(const struct pdr_cache *cache)
{
    const struct entry *victim = &cache->entries[cache->entries[0].newer];
    __builtin_prefetch(bucket_of(cache, victim->item.key));
    prefetch_entry(&cache->entries[victim->newer]);
}

/* Each loop reads what the one before asked for. */
void pdr_cache_prefetch(const struct pdr_lookup *lookups, size_t count, bool to_store)
{
    const struct pdr_lookup *end = lookups + count;
    for (const struct pdr_lookup *at = lookups; at < end; at++) {
        __builtin_prefetch(bucket_of(at->cache, at->key));
        __builtin_prefetch(&at->cache->entries[0].newer);
    }
    for (const struct pdr_lookup *at = lookups; at < end; at++) {
        const struct entry *entries = at->cache->entries;
        prefetch_entry(&entries[chain_start(at->cache, at->key)]);
        if (to_store) {
            prefetch_entry(&entries[entries[0].newer]);
            __builtin_prefetch(&entries[entries[0].older].newer);
        }
    }
    for (const struct pdr_lookup *at = lookups; to_store && at < end; at++) {
        prefetch_eviction(at->cache);
    }
}

uint64_t pdr_cache_capacity(const struct pdr_cache *cache)
{
    return cache->options.capacity;
}

uint64_t pdr_cache_used(const struct pdr_cache *cache)
{
    return cache->used;
}

size_t pdr_cache_count(const struct pdr_cache *cache)
{
    return cache->count;
}

const struct pdr_item *pdr_cache_item(const struct pdr_cache *cache, size_t index)
{
    return &cache->entries[index + 1].item;
}

/* Scores */

/* Whether the free room and the items scored at most `score` come to `size`. Those items are the
 * top of the heap, which is walked depth first. */
static bool can_displace(const struct pdr_cache *cache, uint64_t size, uint64_t score)
{
    uint64_t room = cache->options.capacity - cache->used;
    uint32_t place = 1;
    while (room < size) {
        if (place <= cache->count && cache->heap[place].score <= score) {
            room += cache->entries[cache->heap[place].entry].item.size;
            place *= 2;
            continue;
        }
        while (place % 2 == 1) {
            place /= 2;
        }
        if (place == 0) {
            return false;
        }
        place++;
    }
    return true;
}

bool pdr_scored_offer(struct pdr_cache *cache, struct pdr_item item, uint64_t score)
{
    if (!can_hold(cache, item.size) || !can_displace(cache, item.size, score)) {
        return false;
    }
    attach(cache, evict_down_to(cache, cache->options.capacity - item.size), item, score);
    return true;
}

void pdr_scored_update(struct pdr_cache *cache, pdr_scorer *scorer, const void *data)
{
    for (uint32_t place = cache->count; place > 0; place--) {
        struct standing standing = cache->heap[place];
        standing.score = scorer(data, cache->entries[standing.entry].item.key);
        heap_sink(cache, place, cache->count, standing);
    }
}
