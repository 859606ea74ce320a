/* The first placement: deferred acceptance between contents and caches. */
#pragma once

#include "solvers/cpat/offers.h"

/* Adds up to wanted[c] copies of each of the `contents`, and takes them off `wanted`. What remains
 * there was refused by every cache where it would save anything. */
void matching_place(struct placement *placement, const uint32_t *contents, size_t count,
                    uint32_t *wanted, struct offers *offers, const struct solver_context *context);
