/* Request targets and host names. */
#pragma once

#include <stddef.h>

#include "solvers/base/error.h"

enum {
    URL_SEGMENTS_MAX = 8,
    URL_PARAMETERS_MAX = 16,
};

struct url_parameter {
    const char *name;
    const char *value; /* "" if there is none */
};

/* Every text is percent-decoded, after splitting: "%2F" in an id is no separator. */
struct url {
    const char *segments[URL_SEGMENTS_MAX]; /* "/" has one, which is empty */
    size_t segment_count;
    struct url_parameter parameters[URL_PARAMETERS_MAX];
    size_t parameter_count;
};

/* Decodes `target`, such as "/a/b?c=d", in place; `url` points into it. */
bool url_parse(char *target, struct url *url, struct error *err);

/* NULL if absent. */
const char *url_parameter(const struct url *url, const char *name);

/* In `pattern`, a segment in braces stands for any that is not empty: "/v1/routers/{id}". */
bool url_matches(const struct url *url, const char *pattern);

/* Whether a Host header names this machine in a way that no DNS answer can change. */
bool host_is_loopback(const char *host);

/* Whether an Origin header names a page that was itself served from `host`. */
bool origin_is_host(const char *origin, const char *host);
