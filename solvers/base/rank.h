/* Ordering things by value: highest first, and on equal values the smallest id first. */
#pragma once

#include <stdint.h>

#include "solvers/base/memory.h"

struct ranked {
    double value;
    uint32_t id;
    uint32_t tag; /* the caller's; carried along */
};

static inline bool ranked_before(struct ranked a, struct ranked b)
{
    return a.value > b.value || (a.value == b.value && a.id < b.id);
}

void ranked_sort(struct ranked *items, size_t count);

/* Moves the `wanted` best to the front in no particular order, in linear time. */
void ranked_select(struct ranked *items, size_t count, size_t wanted);

/* A priority queue with the best in items[0]. Start it zeroed, and free its `items`. */
struct heap {
    struct ranked *items;
    size_t count;
    size_t room;
};

void heap_push(struct heap *heap, struct ranked item);
/* The heap must not be empty. */
struct ranked heap_pop(struct heap *heap);
