/* An HTTP server on a libuv loop. Call everything here on that loop. */
#pragma once

#include <uv.h>

#include "api/http/request.h"

/* Who may use a route. A server without tokens treats every caller as an admin. */
enum http_access {
    ACCESS_ADMIN,
    ACCESS_READ,         /* admin and read-only */
    ACCESS_ROUTER_WRITE, /* admin, and the router that the path's {id} names */
    ACCESS_ROUTER_READ,  /* those, and read-only */
    ACCESS_PUBLIC,
};

struct http_route {
    const char *method; /* GET includes HEAD */
    const char *path;   /* as for url_matches() */
    http_handler *handle;
    enum http_access access;
    size_t body_max;
    /* The query parameters of a route that changes something, separated by spaces. It refuses any
     * other, since a misspelt one would silently change the meaning. */
    const char *parameters;
};

struct http_limits {
    unsigned connections;   /* lowered to fit the process's limit on descriptors */
    size_t bodies;          /* bytes, of all requests in progress together */
    unsigned head_ms;       /* for a request's headers to arrive, and for any pause in its body */
    unsigned body_rate_min; /* bytes a second, on average, once `head_ms` has passed */
    unsigned idle_ms;       /* between requests, and for a client that does not read its reply */
};

extern const struct http_limits http_default_limits;

/* All that it points to must outlive the server. */
struct http_settings {
    const char *listen;
    const char *token_file; /* or NULL */
    const char *tls_cert;   /* both, or both NULL */
    const char *tls_key;
    bool allow_anonymous; /* without tokens, serve any address and any Host */
    struct http_limits limits;
    const struct http_route *routes;
    size_t route_count;
    void *context;
};

enum {
    HTTP_STATUS_END = 600
};

struct http_statistics {
    unsigned connections;
    unsigned connections_max;
    unsigned held;
    size_t body_bytes;
    uint64_t replies[HTTP_STATUS_END]; /* by status */
};

struct http_server;

/* Raises the process's limit on descriptors. The process must ignore SIGPIPE. */
struct http_server *http_server_start(uv_loop_t *loop, const struct http_settings *settings,
                                      struct error *err);
const char *http_server_url(const struct http_server *server);
const struct http_statistics *http_server_statistics(const struct http_server *server);

/* Reads the tokens and the certificate again; on failure both stay as they were. */
bool http_server_reload(struct http_server *server, struct error *err);

/* Calls the handler of every held request again. Not from within a handler. */
void http_server_wake(struct http_server *server);

/* Answers held and new requests with 503, and waits for the handlers to answer theirs. Then it
 * frees itself, and calls `stopped` with the context. */
void http_server_stop(struct http_server *server, void (*stopped)(void *context));
