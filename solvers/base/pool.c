#include "solvers/base/pool.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum {
    CACHE_LINE = 64,
    HUGE_PAGE = 2 << 20,
    TEXT_BLOCK_MAX = 1 << 20
};

/* Large arrays are soon touched all over: huge pages save most of the faults. Only a hint. */
static void prefer_huge_pages(char *block, size_t length)
{
    size_t skipped = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    if (length >= skipped + HUGE_PAGE) {
        madvise(block + skipped, (length - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
}

void *pool_alloc(struct pool *pool, size_t count, size_t size)
{
    char *block = mem_alloc(count + 2 * CACHE_LINE / size + 1, size);
    VECTOR_PUSH(&pool->blocks, block);
    prefer_huge_pages(block, count * size);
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
