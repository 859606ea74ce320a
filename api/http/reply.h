/* A finished reply, which any number of requests may share. For the loop's thread only. */
#pragma once

#include "solvers/base/buffer.h"
#include "solvers/base/memory.h"

#define HTTP_JSON "application/json"
#define HTTP_PROBLEM_JSON "application/problem+json"

/* What a client that gets 429 or 503 is told to wait, in seconds. */
#define HTTP_RETRY_AFTER "1"

#define HTTP_STOPPING "the daemon is stopping; try again shortly"

struct http_reply {
    unsigned status;
    size_t size; /* of the body */

    /* Private. */
    struct MHD_Response *response;
    size_t *account;
    struct refcount refs;
};

/* Takes the body's bytes, and leaves the buffer empty. */
struct http_reply *http_reply_new(unsigned status, const char *type,
                                  struct buffer *body) NEVER_NULL;
/* 200, with bytes that outlive it. */
struct http_reply *http_reply_static(const char *type, const void *bytes, size_t size) NEVER_NULL;
struct http_reply *http_reply_empty(unsigned status) NEVER_NULL;

/* Only before the reply is first sent. */
void http_reply_header(struct http_reply *reply, const char *name, const char *value);
void http_reply_etag(struct http_reply *reply, const char *tag);
/* Adds the body's size to `*account` for as long as the reply lives. */
void http_reply_charge(struct http_reply *reply, size_t *account);

struct http_reply *http_reply_retain(struct http_reply *reply);
/* Accepts NULL. */
void http_reply_release(struct http_reply *reply);

/* An RFC 9457 problem document. `detail` is valid UTF-8, as an error's message is. */
void http_problem_write(struct buffer *out, unsigned status, const char *detail);
/* The same as a reply, with the headers that its status calls for. */
struct http_reply *http_problem(unsigned status, const char *detail) NEVER_NULL;
unsigned http_status_of(enum error_kind kind);
