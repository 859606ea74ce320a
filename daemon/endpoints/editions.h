/*
 * ETags, and the requests that depend on them. A tag is made from stored facts alone, so it is the
 * same on every replica and after a restart. The ensure_ functions behave as those of call.h.
 */
#pragma once

#include "api/http/etag.h"
#include "daemon/endpoints/call.h"

/* A longer ?wait= is cut to this. */
#define WAIT_SECONDS_MAX 3600.0

/* `kind` and `subject` ("table" and a router's id) say which document is numbered. */
struct edition edition_of(const struct state *state, const char *kind, const char *subject,
                          uint64_t number);
struct edition topology_edition(const struct state *state);
struct edition policy_edition(const struct state *state);

/* Catches up as ensure_caught_up() does, unless the client shows that it follows this series and
 * is not ahead: a router's poll never waits for the store. */
bool ensure_not_behind_client(struct http_request *request, struct edition edition);

/* The client lacks this edition, and has no later one. If not, the request is held for as long as
 * it asks, and then answered with 304. */
bool ensure_news(struct http_request *request, struct edition edition);

/* There is a plan. If not, the request is held for as long as it asks, and then answered with
 * 503. */
bool ensure_plan(struct http_request *request);

/* The number that If-None-Match shows of that series, or 0. */
uint64_t client_edition(const struct http_request *request, struct edition edition);

/* The revision that If-Match asks for, or ANY_REVISION. A tag from elsewhere gets 412. */
bool ensure_precondition(struct http_request *request, struct edition edition, uint64_t *revision);
/* ensure_success(), for a change that may have had a precondition. */
bool ensure_changed(struct http_request *request, const struct answer *answer);

void respond_edition(struct http_request *request, struct buffer *body, struct edition edition);
