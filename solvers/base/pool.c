#include "solvers/base/pool.h"

#include <stdint.h>
#include <string.h>

enum {
    CACHE_LINE = 64,
    TEXT_BLOCK_MAX = 1 << 20
};

void *pool_alloc(struct pool *pool, size_t count, size_t size)
{
    char *block = mem_alloc(count + 2 * CACHE_LINE / size + 1, size);
    VECTOR_PUSH(&pool->blocks, block);
    return block + (CACHE_LINE - (uintptr_t)block % CACHE_LINE) % CACHE_LINE;
}

char *pool_text(struct pool *pool, const char *text, size_t length)
{
    if (pool->text_left <= length) {
        size_t spare = pool->text_total < TEXT_BLOCK_MAX ? pool->text_total : TEXT_BLOCK_MAX;
        pool->text_left = length + spare + 256;
        pool->text_at = mem_resize(NULL, pool->text_left, 1);
        VECTOR_PUSH(&pool->blocks, pool->text_at);
    }
    char *copy = memcpy(pool->text_at, text, length);
    copy[length] = '\0';
    pool->text_at += length + 1;
    pool->text_left -= length + 1;
    pool->text_total += length + 1;
    return copy;
}

void pool_free(struct pool *pool)
{
    for (size_t i = 0; i < pool->blocks.count; i++) {
        free(pool->blocks.items[i]);
    }
    free(pool->blocks.items);
    *pool = (struct pool){0};
}
