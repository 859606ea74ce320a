/* Private to the plan's documents: what they are all made of. */
#pragma once

#include "api/json/write.h"
#include "solvers/planning/delta.h"

/* The opening brace, the epoch if there is one, and the version. */
void open_document(struct buffer *out, const char *epoch, uint64_t version);
void close_document(struct buffer *out);

/* Each writes a comma if one is needed, the key and the value. */
void put_whole(struct buffer *out, const char *key, uint64_t value);
void put_number(struct buffer *out, const char *key, double value);
void put_text(struct buffer *out, const char *key, const char *text);
void put_bool(struct buffer *out, const char *key, bool value);
/* In RFC 3339 form, to the second. */
void put_time(struct buffer *out, const char *key, double seconds);
void put_names(struct buffer *out, const char *key, const struct plan *plan,
               const struct name_list *names);
/* `bracket` is "{" or "[". */
void put_open(struct buffer *out, const char *key, const char *bracket);

/* A comma if one is needed, and the name: an element, or the start of a key. */
static inline void put_name(struct buffer *out, const struct plan *plan, uint32_t name)
{
    json_write_comma(out);
    json_write_string(out, names_text(plan->names, name), names_length(plan->names, name));
}
