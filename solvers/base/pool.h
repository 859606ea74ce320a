/* Scratch memory with one lifetime, freed at once. Start it zeroed. Not thread-safe. */
#pragma once

#include "solvers/base/memory.h"

struct pool {
    VECTOR(void *) blocks;
    char *text_at; /* the unused end of the block that texts are packed into */
    size_t text_left;
    size_t text_total;
};

/* Zeroed, and on cache lines of its own. For arrays rather than many small objects. */
void *pool_alloc(struct pool *pool, size_t count, size_t size) NEVER_NULL;
/* A terminated copy, packed beside the others. It never moves. */
char *pool_text(struct pool *pool, const char *text, size_t length) NEVER_NULL;
/* Frees everything; the pool may be used again. */
void pool_free(struct pool *pool);

#define POOL_ARRAY(pool, type, count) ((type *)pool_alloc((pool), (count), sizeof(type)))
