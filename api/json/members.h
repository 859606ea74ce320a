/* Members of an object that is being written. Each puts a comma if needed, the key and the value.
 */
#pragma once

#include "api/json/write.h"
#include "solvers/base/warnings.h"

/* null for NULL. */
void put_text(struct buffer *out, const char *key, const char *text);
/* The same, and null for an empty text too. */
void put_message(struct buffer *out, const char *key, const char *text);
void put_bool(struct buffer *out, const char *key, bool value);
void put_whole(struct buffer *out, const char *key, uint64_t value);
/* null for 0. */
void put_version(struct buffer *out, const char *key, uint64_t version);
/* null unless finite. */
void put_number(struct buffer *out, const char *key, double value);
/* Seconds since 1970 in RFC 3339 form, to the second; null for NAN. */
void put_time(struct buffer *out, const char *key, double seconds);
/* As "warnings". */
void put_warnings(struct buffer *out, const struct warnings *warnings);
/* `bracket` is "{" or "[". */
void put_open(struct buffer *out, const char *key, const char *bracket);
