/* Requests to the control port of the generated configuration. */
#pragma once

#include <curl/curl.h>

#include "clients/agent/nginx/setup.h"
#include "clients/agent/nginx/table.h"

enum errand {
    ERRAND_STAMP,  /* which table is in force */
    ERRAND_PROBE,  /* whether a name is stored */
    ERRAND_FETCH,  /* get it from the origin into the planned zone */
    ERRAND_PURGE,  /* evict it from there */
    ERRAND_ORIGIN, /* a HEAD request to the origin, past the cache */
};

/* One request at a time. Start it zeroed. Bodies are read to their end and discarded. */
struct control {
    CURL *easy;
    struct curl_slist *headers;
};

/* Readies `easy` for the caller to perform. The name must pass syntax_is_request_target(). */
void control_prepare(struct control *control, const struct setup *setup, enum errand errand,
                     const char *name);
/* Prepares and performs. False if there was no answer. */
bool control_ask(struct control *control, const struct setup *setup, enum errand errand,
                 const char *name, struct error *err);
void control_free(struct control *control);

/* These read the last answer. A header that it lacks is "". */
long control_status(const struct control *control);
const char *control_header(const struct control *control, const char *name);
/* After a probe. */
bool control_found_stored(const struct control *control);
/* After a purge: the name is gone, or was never there. */
bool control_found_purged(const struct control *control);

/* Asks on a new connection, since an old one would be with an old worker. */
bool control_read_stamp(const struct setup *setup, char stamp[STAMP_LENGTH + 1], struct error *err);

/* Whether a peer's address leads to the peers' port of a cache like this one. */
bool control_check_peer(const char *url, struct error *err);
