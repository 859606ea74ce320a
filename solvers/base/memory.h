/*
 * Allocation that does not return failure. Input is bounded by stated limits before it is given
 * memory, so running out means the machine is too small: the process says so and aborts.
 * Release everything with free().
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define NEVER_NULL __attribute__((returns_nonnull))

/* Zeroed. */
void *mem_alloc(size_t count, size_t size) NEVER_NULL;
/* What is added is not zeroed. */
void *mem_resize(void *block, size_t count, size_t size) NEVER_NULL;
void *mem_copy(const void *block, size_t count, size_t size) NEVER_NULL;
/* NULL for NULL. */
char *mem_string(const char *text);
/* A terminated copy of `length` bytes. */
char *mem_text(const char *text, size_t length) NEVER_NULL;
/* Grows `block` geometrically until `*room` is at least `wanted` elements. */
void *mem_grow(void *block, size_t *room, size_t wanted, size_t size) NEVER_NULL;

#define NEW(type) ((type *)mem_alloc(1, sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)mem_alloc((count), sizeof(type)))
#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

/* A growing array. Start it zeroed, and free its `items`. */
#define VECTOR(type)                                                                               \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, room;                                                                        \
    }

#define VECTOR_RESERVE(vector, wanted)                                                             \
    ((wanted) > (vector)->room || !(vector)->items                                                 \
         ? (void)((vector)->items = mem_grow((vector)->items, &(vector)->room, (wanted),           \
                                             sizeof *(vector)->items))                             \
         : (void)0)

#define VECTOR_PUSH(vector, ...)                                                                   \
    (VECTOR_RESERVE(vector, (vector)->count + 1),                                                  \
     (void)((vector)->items[(vector)->count++] = (__VA_ARGS__)))

/* The count of an immutable object's owners beyond the first, so zeroed means one owner. */
struct refcount {
    atomic_uint others;
};

void refcount_retain(const struct refcount *refs);
/* True for the last owner, who frees the object. */
bool refcount_release(const struct refcount *refs);
