/* The origins as nginx configuration: their upstreams, $placement_origin and $placement_host. */
#pragma once

#include "solvers/base/buffer.h"

/* Each of the NULL-ended `origins` is URL or PREFIX=URL, and exactly one has no prefix. `tls`
 * learns whether any is https. */
bool origins_write(struct buffer *out, const char *const *origins, bool *tls, struct error *err);
