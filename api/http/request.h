/*
 * A request, as a route's handler sees it: allowed, with its whole body. The handler answers it
 * exactly once, at once or at any later time, or else holds it. Until then the request stays
 * valid even if the client has gone; after that it must not be touched.
 */
#pragma once

#include "api/http/lane.h"
#include "api/http/reply.h"
#include "api/http/tokens.h"
#include "api/http/url.h"

struct http_request {
    void *context; /* the server's */
    struct url url;
    struct buffer body; /* never NULL data; the handler may free it early, from any thread */
    size_t body_max;    /* the route's */
    bool retried;       /* by http_retry() */

    /* The handler's own. `free_data`, if set, is called on it when the request is over. */
    void *data;
    void (*free_data)(void *data);
};

typedef void http_handler(struct http_request *request);

/* NULL if absent. From the loop only. */
const char *http_header(const struct http_request *request, const char *name);
/* What the caller's token allows, or NULL if the server has no tokens. Valid until the handler
 * returns. */
const struct grant *http_caller(const struct http_request *request);

/* Takes one reference to `reply`. */
void http_respond(struct http_request *request, struct http_reply *reply);
/* These answer with a problem document. */
void http_refuse(struct http_request *request, unsigned status, const char *format, ...)
    PRINTF_LIKE(3, 4);
void http_fail(struct http_request *request, const struct error *err);

void http_respond_not_modified(struct http_request *request, const char *tag);

/* It may use the request's fields, but none of the functions here. */
typedef bool http_task(struct http_request *request, struct error *err);

/* Calls `work` on the lane. If that succeeds `done` is called on the loop; if not, the request is
 * answered with the error. */
void http_offload(struct http_request *request, struct lane *lane, http_task *work,
                  http_handler *done);

/* Calls the route's handler afresh. Not from within it. */
void http_retry(struct http_request *request);

/*
 * Puts the request aside. Its handler is called afresh at every http_server_wake(), and a last
 * time once `seconds` have passed since it was first held or the client has hung up. Returns
 * false when the time is up, or if `seconds` is 0: then the handler must answer.
 */
bool http_hold(struct http_request *request, double seconds);
