/*
 * Loading users' JSON, in any encoding that a source reads. Duplicate keys are refused, and a
 * document is measured before it is given memory. Release the result with json_decref().
 */
#pragma once

#include <jansson.h>

#include "api/text/source.h"

enum {
    JSON_DEPTH_MAX = 32,
    /* Memory limits that suit a policy or a status, and a topology or a table. */
    JSON_MEMORY_SMALL = 32 << 20,
    JSON_MEMORY_LARGE = 1 << 30,
};

/* The rest of the source, as any JSON value. ERROR_TOO_LARGE if it nests too deeply or would take
 * more than about `memory_limit` bytes once loaded; ERROR_SYNTAX names the line and column. */
json_t *json_read(struct source *source, size_t memory_limit, struct error *err);

/* The same, from bytes. */
json_t *json_parse(const void *bytes, size_t length, size_t memory_limit, struct error *err);
