/* Members of a JSON object that is being written. Each puts the comma that it needs. */
#pragma once

#include <stdint.h>

#include "api/json/write.h"
#include "solvers/base/warnings.h"

/* null for NULL, and for an empty text. */
void put_text(struct buffer *out, const char *key, const char *text);
void put_flag(struct buffer *out, const char *key, bool value);
void put_whole(struct buffer *out, const char *key, uint64_t value);
/* null for 0. */
void put_version(struct buffer *out, const char *key, uint64_t version);
/* These two write null for NAN. */
void put_number(struct buffer *out, const char *key, double value);
void put_time(struct buffer *out, const char *key, double seconds);
/* As "warnings". */
void put_warnings(struct buffer *out, const struct warnings *warnings);
/* "key":{ */
void put_object(struct buffer *out, const char *key);
