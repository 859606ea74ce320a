/* Private to the plan's documents: what they are all made of. */
#pragma once

#include "api/json/members.h"
#include "solvers/planning/delta.h"

/* The opening brace, the epoch if there is one, and the version. */
void open_document(struct buffer *out, const char *epoch, uint64_t version);
void close_document(struct buffer *out);

/* Writes a comma if one is needed, the key and the value. */
void put_names(struct buffer *out, const char *key, const struct plan *plan,
               const struct name_list *names);

/* A comma if one is needed, and the name: an element, or the start of a key. */
static inline void put_name(struct buffer *out, const struct plan *plan, uint32_t name)
{
    json_write_comma(out);
    json_write_string(out, names_text(plan->names, name), names_length(plan->names, name));
}
