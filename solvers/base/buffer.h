/* Growing bytes. Start it zeroed. After any append, `data` has a terminator past `length`. */
#pragma once

#include <stddef.h>

#include "solvers/base/error.h"
#include "solvers/base/memory.h"

struct buffer {
    char *data;
    size_t length;
    size_t room;
};

/* Room for `extra` more bytes and a terminator. Returns where they go; the caller adds to
 * `length`. */
static inline char *buffer_reserve(struct buffer *buffer, size_t extra)
{
    if (!buffer->data || buffer->length + extra >= buffer->room) {
        buffer->data = mem_grow(buffer->data, &buffer->room, buffer->length + extra + 1, 1);
    }
    return buffer->data + buffer->length;
}

void buffer_append(struct buffer *buffer, const void *bytes, size_t length);
void buffer_puts(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
/* Hands the terminated bytes to the caller, and leaves the buffer empty. */
char *buffer_take(struct buffer *buffer);
void buffer_free(struct buffer *buffer);
