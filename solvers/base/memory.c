#include "solvers/base/memory.h"

#include <stdio.h>
#include <string.h>

static void *or_abort(void *block)
{
    if (!block) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return block;
}

void *mem_alloc(size_t count, size_t size)
{
    return or_abort(calloc(count ? count : 1, size ? size : 1));
}

void *mem_resize(void *block, size_t count, size_t size)
{
    return or_abort(reallocarray(block, count ? count : 1, size ? size : 1));
}

void *mem_copy(const void *block, size_t count, size_t size)
{
    void *copy = mem_resize(NULL, count, size);
    return count ? memcpy(copy, block, count * size) : copy;
}

char *mem_string(const char *text)
{
    return text ? mem_text(text, strlen(text)) : NULL;
}

char *mem_text(const char *text, size_t length)
{
    char *copy = mem_alloc(length + 1, 1);
    return length ? memcpy(copy, text, length) : copy;
}

void *mem_grow(void *block, size_t *room, size_t wanted, size_t size)
{
    if (block && wanted <= *room) {
        return block;
    }
    size_t grown = *room + *room / 2 + 4;
    *room = grown > wanted ? grown : wanted;
    return mem_resize(block, *room, size);
}

void refcount_retain(const struct refcount *refs)
{
    atomic_fetch_add_explicit((atomic_uint *)&refs->others, 1, memory_order_relaxed);
}

bool refcount_release(const struct refcount *refs)
{
    return atomic_fetch_sub_explicit((atomic_uint *)&refs->others, 1, memory_order_acq_rel) == 0;
}
