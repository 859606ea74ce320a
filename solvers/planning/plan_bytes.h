/* The stored form of a plan. A plan read back gives the same documents, byte for byte. */
#pragma once

#include "solvers/base/buffer.h"
#include "solvers/planning/plan.h"

/* Appends to `out`. */
void plan_encode(const struct plan *plan, struct buffer *out);

/* Refuses damaged bytes, and those of a newer release. `similar` is NULL, or a network whose paths
 * are shared if they fit. */
const struct plan *plan_decode(const char *bytes, size_t length, const struct network *similar,
                               struct error *err);
