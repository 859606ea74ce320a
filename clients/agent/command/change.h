/* What the operator's command is told. */
#pragma once

#include "clients/lib/placementd-client.h"
#include "solvers/base/buffer.h"

/* Appends one line of JSON that turns `from` into `to`, or gives `to` in full if `from` is NULL.
 * Returns whether the two differ in more than versions and order. */
bool change_write(struct buffer *out, const char *router, const struct pdc_view *from,
                  const struct pdc_view *to);
