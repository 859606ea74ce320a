/*
 * A line of an access log in the common or the combined format, as nginx and Apache write them:
 *
 *     192.0.2.1 - - [31/Jan/2026:12:00:00 +0100] "GET /a HTTP/1.1" 200 1024 "-" "curl/8"
 *
 * Whatever follows the size is ignored. Apache's vhost_combined, which starts with host:port, and
 * times in ISO 8601 are read too.
 */
#pragma once

#include <stdint.h>

#include "api/text/span.h"
#include "solvers/base/buffer.h"

/* The spans point into the line. */
struct access_line {
    struct span client;
    double time;        /* in seconds since 1970 */
    struct span method; /* empty, like the target, if what the client sent was no request */
    struct span target; /* as logged, with its escapes */
    unsigned status;
    uint64_t size; /* 0 for "-" */
};

/* `text` is one line, without its end. */
bool access_line_parse(struct span text, struct access_line *line, struct error *err);

/* Undoes a server's escapes: \xNN, \" and \\. The result is `text` itself or lies in `scratch`. */
struct span access_log_unescape(struct span text, struct buffer *scratch);
