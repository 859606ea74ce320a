/* Writing JSON onto a buffer: from a Jansson value, or piece by piece for big documents. */
#pragma once

#include <jansson.h>

#include "api/text/number.h"

/* On one line. Reals are as short as reads back exactly: 0.1, and 17 for 17.0. */
void json_write(struct buffer *out, const json_t *value);
/* Indented, with a final newline. */
void json_write_pretty(struct buffer *out, const json_t *value);

/* Quoted and escaped. Bytes that are not UTF-8 become U+FFFD, so the result is always JSON. */
void json_write_string(struct buffer *out, const char *text, size_t length);
/* The same for a terminated text; null for NULL. */
void json_write_text(struct buffer *out, const char *text);
/* null unless finite. For a uint64_t there is number_write_whole(). */
void json_write_number(struct buffer *out, double value);

/* A comma, unless `out` ends where an object or array opens. Call it before each element. */
void json_write_comma(struct buffer *out);
/* json_write_comma(), then "key": */
void json_write_key(struct buffer *out, const char *key);

/* Like json_real(), but null in place of a failure for what is not finite. */
json_t *json_number_or_null(double value);
