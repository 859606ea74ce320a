/*
 * A new version of a document takes the place of the old one, so the cache holds little that
 * nobody will ask for again. Requests for a document that is being rendered wait for that one
 * rendering: a new plan wakes every router at once.
 */
#include "api/http/cache.h"

#include <microhttpd.h>
#include <string.h>

#include "solvers/base/hash.h"

enum {
    BUCKETS = 1 << 16,
    ENTRY_OVERHEAD = 1024, /* roughly, with the headers; it bounds the number of tiny replies */
};

struct entry {
    struct lane_job job; /* first, so that each leads to the other */
    struct http_cache *cache;
    struct http_document document; /* with texts of its own */
    bool listed;                   /* in a bucket; if not, it goes once it is rendered */
    LIST_ENTRY(entry) in_bucket;

    /* While it is rendered. */
    struct buffer body;
    VECTOR(struct http_request *) waiting;

    /* Afterwards. */
    struct http_reply *reply;
    TAILQ_ENTRY(entry) by_use;
};

LIST_HEAD(bucket, entry);

struct http_cache {
    struct http_cache_limits limits;
    struct http_cache_statistics statistics;
    TAILQ_HEAD(, entry) by_use; /* least recent first */
    struct bucket buckets[BUCKETS];
};

struct http_cache *http_cache_new(struct http_cache_limits limits)
{
    struct http_cache *cache = NEW(struct http_cache);
    cache->limits = limits;
    TAILQ_INIT(&cache->by_use);
    return cache;
}

static void entry_free(struct entry *entry)
{
    http_reply_release(entry->reply);
    free((char *)entry->document.slot);
    free((char *)entry->document.tag);
    free(entry);
}

static void unlist(struct entry *entry)
{
    if (entry->listed) {
        LIST_REMOVE(entry, in_bucket);
        entry->listed = false;
    }
}

static void evict(struct http_cache *cache, struct entry *entry)
{
    unlist(entry);
    TAILQ_REMOVE(&cache->by_use, entry, by_use);
    cache->statistics.kept -= entry->reply->size + ENTRY_OVERHEAD;
    entry_free(entry);
}

static void shrink_to(struct http_cache *cache, size_t bytes)
{
    struct entry *next;
    for (struct entry *entry = TAILQ_FIRST(&cache->by_use); entry && cache->statistics.kept > bytes;
         entry = next) {
        next = TAILQ_NEXT(entry, by_use);
        evict(cache, entry);
    }
}

void http_cache_free(struct http_cache *cache)
{
    shrink_to(cache, 0);
    free(cache);
}

const struct http_cache_statistics *http_cache_statistics(const struct http_cache *cache)
{
    return &cache->statistics;
}

static void render(struct lane_job *job)
{
    struct entry *entry = (struct entry *)job;
    entry->document.render(&entry->body, entry->document.source);
}

static struct http_reply *make_reply(struct entry *entry)
{
    struct http_cache *cache = entry->cache;
    if (entry->job.cancelled) {
        return http_problem(MHD_HTTP_SERVICE_UNAVAILABLE, HTTP_STOPPING);
    }
    if (cache->statistics.alive > cache->limits.alive) {
        struct error err;
        error_format(&err, ERROR_UNAVAILABLE,
                     "the replies that clients have yet to read are at their limit of %zu bytes; "
                     "try again shortly",
                     cache->limits.alive);
        return http_problem(MHD_HTTP_SERVICE_UNAVAILABLE, err.message);
    }
    struct http_reply *reply = http_reply_new(MHD_HTTP_OK, HTTP_JSON, &entry->body);
    http_reply_etag(reply, entry->document.tag);
    if (entry->document.relative) {
        http_reply_header(reply, MHD_HTTP_HEADER_VARY, MHD_HTTP_HEADER_IF_NONE_MATCH);
    }
    http_reply_charge(reply, &cache->statistics.alive);
    return reply;
}

static void on_rendered(struct lane_job *job)
{
    struct entry *entry = (struct entry *)job;
    struct http_cache *cache = entry->cache;
    entry->document.free_source(entry->document.source);
    entry->reply = make_reply(entry);
    buffer_free(&entry->body);
    for (size_t i = 0; i < entry->waiting.count; i++) {
        http_respond(entry->waiting.items[i], http_reply_retain(entry->reply));
    }
    free(entry->waiting.items);

    size_t size = entry->reply->size + ENTRY_OVERHEAD;
    if (!entry->listed || entry->reply->status != MHD_HTTP_OK || size > cache->limits.kept) {
        unlist(entry);
        entry_free(entry);
        return;
    }
    shrink_to(cache, cache->limits.kept - size);
    cache->statistics.kept += size;
    TAILQ_INSERT_TAIL(&cache->by_use, entry, by_use);
}

static struct entry *start_rendering(struct http_cache *cache, struct bucket *bucket,
                                     const struct http_document *document)
{
    struct entry *entry = NEW(struct entry);
    entry->job = (struct lane_job){.work = render, .done = on_rendered};
    entry->cache = cache;
    entry->document = *document;
    entry->document.slot = mem_string(document->slot);
    entry->document.tag = mem_string(document->tag);
    entry->listed = true;
    LIST_INSERT_HEAD(bucket, entry, in_bucket);
    cache->statistics.renders++;
    lane_submit(document->lane, &entry->job);
    return entry;
}

/* The document's entry, or NULL. Another edition in its slot makes way. */
static struct entry *claim_slot(struct http_cache *cache, struct bucket *bucket,
                                const struct http_document *document)
{
    struct entry *entry = LIST_FIRST(bucket);
    while (entry && strcmp(entry->document.slot, document->slot) != 0) {
        entry = LIST_NEXT(entry, in_bucket);
    }
    if (!entry || strcmp(entry->document.tag, document->tag) == 0) {
        return entry;
    }
    if (entry->reply) {
        evict(cache, entry);
    } else {
        unlist(entry);
    }
    return NULL;
}

void http_cache_respond(struct http_cache *cache, struct http_request *request,
                        const struct http_document *document)
{
    uint64_t hash = hash_bytes(document->slot, strlen(document->slot), 0);
    struct bucket *bucket = &cache->buckets[hash % BUCKETS];
    struct entry *entry = claim_slot(cache, bucket, document);
    if (entry) {
        cache->statistics.hits++;
        document->free_source(document->source);
    } else {
        entry = start_rendering(cache, bucket, document);
    }
    if (!entry->reply) {
        VECTOR_PUSH(&entry->waiting, request);
        return;
    }
    TAILQ_REMOVE(&cache->by_use, entry, by_use);
    TAILQ_INSERT_TAIL(&cache->by_use, entry, by_use);
    http_respond(request, http_reply_retain(entry->reply));
}
