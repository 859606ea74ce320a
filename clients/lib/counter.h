/* Requests by name, from any number of threads, in bounded memory. */
#pragma once

#include <stdint.h>

#include "solvers/base/buffer.h"

enum {
    /* Of all the names held at once; it keeps a report within what the controller accepts. */
    COUNTER_TEXT_MAX = 6 << 20
};

struct counter;

struct counter *counter_new(size_t names_max);
void counter_free(struct counter *counter);

/* The name must pass name_check(). */
void counter_add(struct counter *counter, const char *name, size_t length, uint64_t requests,
                 uint64_t size);

/* Appends "counts" and "sizes" to an open JSON object, and starts again from nothing. Returns the
 * requests that had to be forgotten. */
uint64_t counter_take(struct counter *counter, struct buffer *out);
