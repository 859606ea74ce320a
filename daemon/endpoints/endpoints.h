/* The daemon's HTTP face. Call everything here on the controller's loop. */
#pragma once

#include <uv.h>

#include "solvers/base/error.h"

struct controller;
struct endpoints;

/* The texts must outlive the endpoints. */
struct endpoints_settings {
    const char *listen;     /* HOST:PORT; port 0 takes a free one */
    const char *token_file; /* or NULL */
    const char *tls_cert;   /* both, or both NULL */
    const char *tls_key;
    bool allow_anonymous; /* --allow-anonymous: listen beyond loopback although without tokens */
};

/* Reads the tokens and the certificate, raises the descriptor limit, and listens. Settings that
 * contradict each other fail with ERROR_USAGE. It becomes the controller's one observer. */
struct endpoints *endpoints_start(uv_loop_t *loop, struct controller *controller,
                                  const struct endpoints_settings *settings, struct error *err);

/* Such as "http://127.0.0.1:7430", with the port that was really taken. */
const char *endpoints_url(const struct endpoints *endpoints);

/* Reads the tokens and the certificate again. On failure both stay as they were. */
bool endpoints_reload(struct endpoints *endpoints, struct error *err);

/*
 * Stops listening and answers the held polls with 503. Call it before stopping the controller,
 * which must still complete (or fail) every call in progress. Once those requests are answered,
 * the endpoints close their handles and free themselves, so that the loop can end; free the
 * controller only after that.
 */
void endpoints_stop(struct endpoints *endpoints);
