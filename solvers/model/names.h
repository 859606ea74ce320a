/* Texts interned to 32-bit ids, counted from 0 in the order first seen. */
#pragma once

#include <stdint.h>

#include "solvers/base/error.h"
#include "solvers/base/memory.h"

/* No such name, node, content or origin. */
#define NO_ID UINT32_MAX

enum {
    NAME_LENGTH_MAX = 2048
};

/* Any number of threads may read a table that nobody adds to. */
struct names;

struct names *names_new(void) NEVER_NULL;
const struct names *names_retain(const struct names *names);
void names_release(const struct names *names);

/* Any bytes are accepted; check users' names first. */
uint32_t names_intern(struct names *names, const char *text, size_t length);
/* The same for each name of another table, in order, and faster. `ids` is by their ids there. */
void names_intern_all(struct names *names, const struct names *others, uint32_t *ids);
/* NO_ID if absent. */
uint32_t names_find(const struct names *names, const char *text, size_t length);
uint32_t names_count(const struct names *names);
/* Terminated, and valid as long as the table. */
const char *names_text(const struct names *names, uint32_t id);
size_t names_length(const struct names *names, uint32_t id);

/* A content's name is 1 to NAME_LENGTH_MAX bytes of UTF-8 without control characters. */
bool name_check(const char *text, size_t length, struct error *err);
