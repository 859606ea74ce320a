/*
 * Numbers and amounts as people write them: 17, 17.0, 1e3, 0,5 and 1,234,567. What could mean two
 * things is refused, never guessed. No function here depends on the locale.
 */
#pragma once

#include <stdint.h>

#include "api/text/span.h"
#include "solvers/base/buffer.h"

/* What is known about the decimal mark. It matters only for the likes of 1,234 and 1.234. */
enum decimal_mark {
    DECIMAL_USUAL,   /* 1.234 has a decimal point; 1,234 is ambiguous. For flags and queries. */
    DECIMAL_UNKNOWN, /* both are ambiguous */
    DECIMAL_POINT,
    DECIMAL_COMMA,
};

/* A finite number, of either sign. */
bool number_parse(struct span text, enum decimal_mark mark, double *value, struct error *err);

/* DECIMAL_POINT or DECIMAL_COMMA if `text` is a number that shows which; else DECIMAL_UNKNOWN. */
enum decimal_mark number_decimal_mark(struct span text);

/* A whole number from 0 to 2^53, or bytes with a unit: "20GB", "1.5 TB", "512MiB". `in_bytes` is
 * NULL, or learns whether there was a unit. */
bool amount_parse(struct span text, enum decimal_mark mark, uint64_t *amount, bool *in_bytes,
                  struct error *err);

/* The shortest text that reads back as the same finite number; a whole one has no fraction. */
void number_write(struct buffer *out, double value);
void number_write_whole(struct buffer *out, uint64_t value);
/* For people, rounded: "512 B", "1.5 GB". */
void amount_write_bytes(struct buffer *out, uint64_t bytes);
