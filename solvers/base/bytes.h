/* The building blocks of stored binary forms, the same on every machine. */
#pragma once

#include <stdint.h>

#include "solvers/base/buffer.h"

/* Seven bits a byte, lowest first. */
void bytes_put_number(struct buffer *out, uint64_t value);
/* IEEE 754 binary64, little-endian. */
void bytes_put_real(struct buffer *out, double value);
/* The length as a number, then the bytes. */
void bytes_put_text(struct buffer *out, const char *text, size_t length);

/* Reading past the end sets `failed` and yields zeros, so one check at the end is enough. */
struct bytes_reader {
    const char *at;
    size_t left;
    bool failed;
};

uint64_t bytes_get_number(struct bytes_reader *in);
/* Fails on a value of `bound` or more. For an index. */
uint32_t bytes_get_below(struct bytes_reader *in, uint32_t bound);
/* Fails on more elements than there are bytes left, so the result is safe to allocate. */
size_t bytes_get_count(struct bytes_reader *in);
double bytes_get_real(struct bytes_reader *in);
/* Points into the input; not terminated. */
const char *bytes_get_text(struct bytes_reader *in, size_t *length);
