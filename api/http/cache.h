/* Replies that are rendered once, off the loop, and shared. Call everything here on the loop. */
#pragma once

#include "api/http/request.h"

/* How to make a JSON reply. The texts are copied. */
struct http_document {
    const char *slot; /* which document; the cache keeps one edition of each */
    const char *tag;  /* the ETag, which tells the editions apart */
    bool relative;    /* its contents depend on If-None-Match, so no proxy may share them */

    struct lane *lane;
    void (*render)(struct buffer *out, const void *source); /* on the lane */
    void (*free_source)(void *source);                      /* on the loop, rendered or not */
    void *source;
};

struct http_cache_limits {
    size_t kept;  /* bytes; past it the least recently used replies are dropped */
    size_t alive; /* the same, with the replies that clients are still reading; past it, 503 */
};

struct http_cache_statistics {
    uint64_t hits;
    uint64_t renders;
    size_t kept;
    size_t alive;
};

struct http_cache;

struct http_cache *http_cache_new(struct http_cache_limits limits) NEVER_NULL;
/* Once the server has stopped. */
void http_cache_free(struct http_cache *cache);
const struct http_cache_statistics *http_cache_statistics(const struct http_cache *cache);

/* Answers the request, now or once the document is rendered. Takes the document's source. */
void http_cache_respond(struct http_cache *cache, struct http_request *request,
                        const struct http_document *document);
