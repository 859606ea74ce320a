/*
 * Caching logic for a forwarder to embed: which contents to keep, never the contents themselves.
 *
 * There is no I/O, clock or global state. An object is for one thread at a time. Every *_new()
 * returns NULL if an option is out of range or memory runs out, and every *_free() accepts NULL.
 * Sizes and capacities share one unit of the caller's choice: give each item size 1 to count
 * items, or its length to count bytes.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* Contents go by 64-bit keys. This one is the same on every machine and in every release. It is
 * not cryptographic: where names come from strangers, use a keyed hash of your own. */
uint64_t pdr_key(const char *name, size_t length);

/* A cache ---------------------------------------------------------------------------------- */

enum pdr_eviction {
    PDR_EVICT_LRU,    /* the least recently used */
    PDR_EVICT_FIFO,   /* the one stored first */
    PDR_EVICT_LFU,    /* the one with the fewest hits since it was stored; of those, the stalest */
    PDR_EVICT_RANDOM, /* any, with equal chance */
};

struct pdr_item {
    uint64_t key;
    uint64_t size;
    uint64_t value; /* the caller's, such as where the content is kept */
};

/* Told of each item that leaves to make room, or with a plan. It must not use the cache. */
typedef void pdr_evicted(void *data, const struct pdr_item *item);

struct pdr_cache_options {
    uint64_t capacity;
    enum pdr_eviction eviction;
    uint64_t seed;        /* for PDR_EVICT_RANDOM */
    pdr_evicted *evicted; /* or NULL */
    void *data;           /* for `evicted` */
};

/* Its memory follows the number of items held, not the capacity. */
struct pdr_cache;

struct pdr_cache *pdr_cache_new(const struct pdr_cache_options *options);
void pdr_cache_free(struct pdr_cache *cache);

/* The item, or NULL. The pointer is valid until the cache is next changed. pdr_cache_get()
 * counts as a use for eviction, and pdr_cache_peek() does not. */
const struct pdr_item *pdr_cache_get(struct pdr_cache *cache, uint64_t key);
const struct pdr_item *pdr_cache_peek(const struct pdr_cache *cache, uint64_t key);
/* Stores the item, in place of any with its key, and evicts what it must. False, with nothing
 * changed, if its size is 0 or above the capacity, or memory runs out. */
bool pdr_cache_put(struct pdr_cache *cache, struct pdr_item item);
/* False if it was absent. */
bool pdr_cache_remove(struct pdr_cache *cache, uint64_t key);
/* Evicts until what is left fits. */
void pdr_cache_resize(struct pdr_cache *cache, uint64_t capacity);

struct pdr_lookup {
    const struct pdr_cache *cache;
    uint64_t key;
};

/* Changes nothing. For a burst of packets: brings in the memory that getting these keys will need,
 * and with `to_store` putting them, all at once rather than one wait after another. */
void pdr_cache_prefetch(const struct pdr_lookup *lookups, size_t count, bool to_store);

uint64_t pdr_cache_capacity(const struct pdr_cache *cache);
uint64_t pdr_cache_used(const struct pdr_cache *cache);
size_t pdr_cache_count(const struct pdr_cache *cache);
/* For an index below the count, in no particular order. */
const struct pdr_item *pdr_cache_item(const struct pdr_cache *cache, size_t index);

/* A cache with a planned and a reactive part ------------------------------------------------ */

enum pdr_part {
    PDR_PART_NONE,
    PDR_PART_PLANNED,
    PDR_PART_REACTIVE,
};

/* The planned part holds a controller's table. The reactive part has the rest of the capacity,
 * and evicts as the options say. No key is in both. */
struct pdr_split;

struct pdr_split *pdr_split_new(const struct pdr_cache_options *options);
void pdr_split_free(struct pdr_split *split);

/* Replaces the table. Items that the old table held and this one does not are evicted; those
 * that the reactive part holds move over. Fetch the others: ask pdr_split_peek() beforehand which
 * they are. False, with nothing changed, if the table does not fit, an item has size 0, or memory
 * runs out. */
bool pdr_split_plan(struct pdr_split *split, const struct pdr_item *table, size_t count);
/* Which part holds the key. `item` is NULL, or receives a copy on a hit. */
enum pdr_part pdr_split_get(struct pdr_split *split, uint64_t key, struct pdr_item *item);
enum pdr_part pdr_split_peek(const struct pdr_split *split, uint64_t key);
/* As pdr_cache_put() on the reactive part; also false for a planned key. */
bool pdr_split_put(struct pdr_split *split, struct pdr_item item);
/* As pdr_cache_remove() on the reactive part. */
bool pdr_split_remove(struct pdr_split *split, uint64_t key);
/* To read. Valid until the next plan. NULL for PDR_PART_NONE. */
const struct pdr_cache *pdr_split_part(const struct pdr_split *split, enum pdr_part part);

/* Bloom summaries --------------------------------------------------------------------------- */

struct pdr_bloom;

/* Takes items * |ln p| / (ln 2)^2 bits, rounded up to whole words, for a false-positive rate p
 * of at least 1e-9 and below 1. */
struct pdr_bloom *pdr_bloom_new(size_t items, double false_positive_rate);
void pdr_bloom_free(struct pdr_bloom *bloom);

void pdr_bloom_add(struct pdr_bloom *bloom, uint64_t key);
/* Never false for a key that was added. */
bool pdr_bloom_may_hold(const struct pdr_bloom *bloom, uint64_t key);
void pdr_bloom_clear(struct pdr_bloom *bloom);

/* The form to send to a neighbour. Returns its length, and writes it only if `room` is enough. */
size_t pdr_bloom_encode(const struct pdr_bloom *bloom, void *bytes, size_t room);
/* NULL if the bytes are no summary of a version that this release knows. */
struct pdr_bloom *pdr_bloom_decode(const void *bytes, size_t length);
/* A new filter of the keys held now. */
struct pdr_bloom *pdr_cache_summary(const struct pdr_cache *cache, double false_positive_rate);

/* Popularity in a sliding window ------------------------------------------------------------ */

/* Counts each key among the latest requests. The window is `slots` slots (1 to 1,024) of
 * `slot_requests` requests (1 to 2^24), and moves a slot at a time. Memory is fixed, at under
 * 7 bytes for each request of the window. Rarely, a count is too high. */
struct pdr_popularity;

struct pdr_popularity *pdr_popularity_new(uint32_t slots, uint32_t slot_requests);
void pdr_popularity_free(struct pdr_popularity *popularity);

/* Counts one request. True if the window moved first, so that any count may have fallen. */
bool pdr_popularity_add(struct pdr_popularity *popularity, uint64_t key);
uint64_t pdr_popularity_count(const struct pdr_popularity *popularity, uint64_t key);

/* PCC: a hotspot and a collaborative partition (Yang, Deng and Wang, 2019) -------------------- */

/* Carried by the request and then by its content. Both start false. */
struct pdr_pcc_tags {
    bool collaboration; /* a neighbour was asked, or the neighbourhood has a copy */
    bool cached;        /* a hotspot partition on the way has taken a copy */
};

struct pdr_pcc_options {
    uint64_t hotspot_capacity;
    uint64_t collaborative_capacity;
    uint32_t slots; /* of the popularity window; the paper has 10 of 10,000 requests */
    uint32_t slot_requests;
    pdr_evicted *evicted; /* or NULL */
    void *data;
};

enum pdr_pcc_action {
    PDR_PCC_RESPOND,  /* the content is here */
    PDR_PCC_REDIRECT, /* ask a neighbour; if it has nothing, clear `collaboration` and forward */
    PDR_PCC_FORWARD,  /* toward the origin */
};

enum pdr_pcc_partition {
    PDR_PCC_NONE,
    PDR_PCC_HOTSPOT,
    PDR_PCC_COLLABORATIVE,
};

struct pdr_pcc;

struct pdr_pcc *pdr_pcc_new(const struct pdr_pcc_options *options);
void pdr_pcc_free(struct pdr_pcc *pcc);

/* Algorithm 1, for a request. `summaries` are those of the neighbours worth asking, best first;
 * NULL entries are skipped. For a redirect, `neighbour` receives the index of the one to ask. A
 * request that was redirected here is not redirected again. */
enum pdr_pcc_action pdr_pcc_request(struct pdr_pcc *pcc, uint64_t key, struct pdr_pcc_tags *tags,
                                    const struct pdr_bloom *const *summaries, size_t summary_count,
                                    size_t *neighbour);
/* Algorithm 2, for a content on its way to the client. Returns where it was stored. */
enum pdr_pcc_partition pdr_pcc_content(struct pdr_pcc *pcc, struct pdr_item item,
                                       struct pdr_pcc_tags *tags);
/* For a content that has changed or expired. False if neither partition has it. */
bool pdr_pcc_remove(struct pdr_pcc *pcc, uint64_t key);
/* To read, as long as `pcc` lives. NULL for PDR_PCC_NONE. */
const struct pdr_cache *pdr_pcc_part(const struct pdr_pcc *pcc, enum pdr_pcc_partition partition);
/* A new filter of both partitions, for the neighbours. The paper's rate is 0.02. */
struct pdr_bloom *pdr_pcc_summary(const struct pdr_pcc *pcc, double false_positive_rate);

/* ENC: on-path caching by the expected number of copies (Li, Wang and Han, 2020) -------------- */

enum pdr_enc_strategy {
    PDR_ENC_LCE, /* every cache on the way stores, while copies are left */
    PDR_ENC_LCD, /* only the first does */
};

#define PDR_ENC_COPIES_MAX 0xFFFFFF

/* The cache control field of a data packet. */
struct pdr_enc_field {
    bool cache;
    enum pdr_enc_strategy strategy;
    uint32_t copies; /* for the next cache and all below it */
};

/* From the top bit down: the flag, 7 bits of strategy, and 24 of copies (saturating). */
uint32_t pdr_enc_pack(struct pdr_enc_field field);
/* A strategy that this release does not know reads as "do not cache". */
struct pdr_enc_field pdr_enc_unpack(uint32_t bits);
/* What an origin sends with a content that the plan gives `copies` copies. */
struct pdr_enc_field pdr_enc_at_origin(enum pdr_enc_strategy strategy, uint32_t copies);

/* One router's traffic by port. It uses `cache`, which must outlive it, and keeps each item's
 * ENC in the item's `value`. */
struct pdr_enc;

struct pdr_enc *pdr_enc_new(struct pdr_cache *cache, enum pdr_enc_strategy strategy,
                            size_t port_count);
void pdr_enc_free(struct pdr_enc *enc);

/* Algorithm 2, for a request that came in by `port`, which is below the port count. True if the
 * content is here; `field` is then set for the reply. */
bool pdr_enc_request(struct pdr_enc *enc, uint64_t key, size_t port, struct pdr_enc_field *field);
/* Algorithm 3, for a content about to leave by `port`. Updates `field`. True if it was stored. */
bool pdr_enc_content(struct pdr_enc *enc, uint64_t key, uint64_t size, size_t port,
                     struct pdr_enc_field *field);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
