/* Which nodes hold each key. Its memory follows the copies listed. Start it zeroed. */
#pragma once

#include "solvers/model/placement.h"

struct directory {
    struct listing *slots;
    size_t slot_count; /* a power of two, or 0 */
    size_t key_count;
};

/* The copy must not be listed yet. */
void directory_add(struct directory *directory, uint64_t key, uint32_t node);
/* The copy must be listed. */
void directory_remove(struct directory *directory, uint64_t key, uint32_t node);
/* Empty for an unknown key. Valid until the next change. */
struct holders directory_find(const struct directory *directory, uint64_t key);
/* Leaves it empty, and usable. */
void directory_free(struct directory *directory);
