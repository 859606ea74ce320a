/*
 * HTTP calls to a controller that may have several addresses. A transport keeps its connections
 * open, and stays with the address that last worked. One thread uses it at a time.
 */
#pragma once

#include "solvers/base/buffer.h"

/* Everything is copied. */
struct transport_config {
    const char *const *urls; /* ends with NULL; "host:port" stands for "http://host:port" */
    const char *token;       /* a bearer token, or NULL */
    const char *token_file;  /* or a file that holds one, read for every call; or NULL */
    const char *ca_file;     /* trusted in place of the system's authorities; or NULL */
    double timeout_s;        /* for one address, on top of a call's `wait_s`; 0 for 30 */
};

struct call {
    const char *method; /* NULL for GET */
    const char *path;   /* with its query; see url_write_escaped() */
    const char *body;   /* or NULL */
    size_t body_length;
    const char *content_type; /* NULL for JSON */
    const char *if_none_match;
    const char *if_match;
    const char *idempotency_key;
    double wait_s; /* how long the controller may take or hold the reply, by design */
};

/* Start it zeroed. It may be used for one call after another, and is freed once. */
struct reply {
    long status;        /* 0 if there was no answer */
    struct buffer body; /* terminated, even when empty */
    char *etag;         /* or NULL */
    double retry_after_s;
};

enum {
    REPLY_BYTES_MAX = 1 << 30
};

struct transport;

/* Checks the addresses, the token and the CA file, but connects to nothing. */
struct transport *transport_new(const struct transport_config *config, struct error *err);
void transport_free(struct transport *transport);

/*
 * True for a status of 2xx or 304. Otherwise `err` has the problem document's `detail` or the
 * network's fault, with a kind that follows the status; ERROR_UNAVAILABLE is worth a retry.
 *
 * An address that does not answer, or answers 5xx, is passed over for the next, once round. A POST
 * without an idempotency key, or a PATCH, moves on only if it cannot have had any effect.
 */
bool transport_call(struct transport *transport, const struct call *call, struct reply *reply,
                    struct error *err);

/* Makes the next call start with the next address, as when this one's answers are stale. */
void transport_rotate(struct transport *transport);

/* From any thread: ends the call in progress at once, and fails every later one. */
void transport_cancel(struct transport *transport);

void reply_free(struct reply *reply);

/* Appends `text` percent-encoded, as one segment of a path or one value of a query. */
void url_write_escaped(struct buffer *out, const char *text);
