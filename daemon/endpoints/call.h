/* What all handlers share: the endpoints' state, a request's scratch space, and usual answers. */
#pragma once

#include <microhttpd.h>
#include <string.h>

#include "api/http/cache.h"
#include "api/http/server.h"
#include "api/text/source.h"
#include "daemon/controller/controller.h"

enum lane_name {
    LANE_SMALL_BODIES,
    LANE_LARGE_BODIES, /* one at a time, which bounds the memory that parsing takes */
    LANE_TABLES,
    LANE_ROUTES,
    LANE_DOCUMENTS,
    LANE_COUNT,
};

struct endpoints {
    struct controller *controller;
    struct http_server *server;
    struct http_cache *cache;
    struct lane *lanes[LANE_COUNT];
    double started; /* in seconds since 1970 */
};

/* What a request keeps between its steps. All of it is released when the request is over. */
struct call {
    const struct state *state;
    const struct plan *plan;
    const struct topology *topology;
    json_t *json;
    struct report *report;
    struct idempotency idempotency;
    size_t entries;
    struct warnings warnings;
    struct buffer out;
};

/* Made on first use. */
struct call *call_of(struct http_request *request) NEVER_NULL;

static inline struct endpoints *endpoints_of(const struct http_request *request)
{
    return request->context;
}

static inline struct controller *controller_of(const struct http_request *request)
{
    return endpoints_of(request)->controller;
}

static inline const struct state *state_of(const struct http_request *request)
{
    return controller_state(controller_of(request));
}

/* The {id} of /v1/routers/{id}, and the {version} of /v1/plans/{version}. */
static inline const char *path_argument(const struct http_request *request)
{
    return request->url.segments[2];
}

/* Parses the body with `parse` off the loop, and then goes on with `parsed`. */
void parse_body(struct http_request *request, http_task *parse, http_handler *parsed);
/* The body as text, within the route's limit. Close it with source_close(). */
struct source *open_body(const struct http_request *request);
/* A JSON object, into the call's `json`. `memory_limit` is as for json_read(). */
bool read_json_body(struct http_request *request, size_t memory_limit, struct error *err);
/* The same for parse_body(), with a limit that suits a patch or a status. */
bool parse_json_object(struct http_request *request, struct error *err);

/*
 * Each of the following returns false, or NO_ID, once it has taken the request over: it has been
 * answered, or its handler will be called again later. The handler must then return at once.
 */

/* On a replica, first learns what the others have committed. */
bool ensure_caught_up(struct http_request *request);
/* The node that the path names, in the topology in force. */
uint32_t ensure_router(struct http_request *request);
/* The controller's call succeeded. */
bool ensure_success(struct http_request *request, const struct answer *answer);

/* 200, with the bytes of `body`, which is left empty. `tag` may be NULL. */
void respond_json(struct http_request *request, struct buffer *body, const char *tag);
/* For a controller call that sets `json`; `data` is the request. */
void respond_with_answer(void *data, const struct answer *answer);
/* The same for one that sets `plan` and `published`. */
void respond_with_summary(void *request, const struct answer *answer);
