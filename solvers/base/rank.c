#include "solvers/base/rank.h"

#include <assert.h>

#include "solvers/base/hash.h"

enum {
    INSERTION_SORT_MAX = 20,
    FEW = 6,
};

static void insertion_sort(struct ranked *items, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        struct ranked item = items[i];
        size_t at = i;
        for (; at > 0 && ranked_before(item, items[at - 1]); at--) {
            items[at] = items[at - 1];
        }
        items[at] = item;
    }
}

static void swap(struct ranked *a, struct ranked *b)
{
    struct ranked kept = *a;
    *a = *b;
    *b = kept;
}

/* Splits into two non-empty parts around a scattered pivot, and returns the first one's length. */
static size_t partition(struct ranked *items, size_t count)
{
    swap(&items[0], &items[hash_mix(count) % count]);
    struct ranked pivot = items[0];
    size_t low = 0;
    size_t high = count - 1;
    for (;; low++, high--) {
        while (ranked_before(items[low], pivot)) {
            low++;
        }
        while (ranked_before(pivot, items[high])) {
            high--;
        }
        if (low >= high) {
            return high + 1;
        }
        swap(&items[low], &items[high]);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): only into the smaller part, so the depth is logarithmic */
void ranked_sort(struct ranked *items, size_t count)
{
    while (count > INSERTION_SORT_MAX) {
        size_t front = partition(items, count);
        if (front < count - front) {
            ranked_sort(items, front);
            items += front;
            count -= front;
        } else {
            ranked_sort(items + front, count - front);
            count = front;
        }
    }
    insertion_sort(items, count);
}

/* Keeps the front sorted. Most items are then turned away by one comparison. */
static void select_few(struct ranked *items, size_t count, size_t wanted)
{
    insertion_sort(items, wanted);
    for (size_t i = wanted; i < count; i++) {
        if (ranked_before(items[i], items[wanted - 1])) {
            swap(&items[i], &items[wanted - 1]);
            insertion_sort(items, wanted);
        }
    }
}

void ranked_select(struct ranked *items, size_t count, size_t wanted)
{
    if (wanted > 0 && wanted <= FEW && wanted < count) {
        select_few(items, count, wanted);
        return;
    }
    while (wanted > 0 && wanted < count) {
        size_t front = partition(items, count);
        if (wanted < front) {
            count = front;
        } else {
            items += front;
            count -= front;
            wanted -= front;
        }
    }
}

void heap_push(struct heap *heap, struct ranked item)
{
    VECTOR_RESERVE(heap, heap->count + 1);
    size_t at = heap->count++;
    for (; at > 0 && ranked_before(item, heap->items[(at - 1) / 2]); at = (at - 1) / 2) {
        heap->items[at] = heap->items[(at - 1) / 2];
    }
    heap->items[at] = item;
}

struct ranked heap_pop(struct heap *heap)
{
    assert(heap->count > 0);
    struct ranked *items = heap->items;
    struct ranked best = items[0];
    struct ranked last = items[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; child = 2 * at + 1) {
        child += child + 1 < heap->count && ranked_before(items[child + 1], items[child]);
        if (!ranked_before(items[child], last)) {
            break;
        }
        items[at] = items[child];
        at = child;
    }
    items[at] = last;
    return best;
}
