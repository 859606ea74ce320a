#include "solvers/base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void buffer_append(struct buffer *buffer, const void *bytes, size_t length)
{
    char *end = buffer_reserve(buffer, length);
    if (length) {
        memcpy(end, bytes, length);
    }
    end[length] = '\0';
    buffer->length += length;
}

void buffer_puts(struct buffer *buffer, const char *text)
{
    buffer_append(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    for (size_t wanted = 64;;) {
        char *end = buffer_reserve(buffer, wanted);
        size_t left = buffer->room - buffer->length;
        va_list arguments;
        va_start(arguments, format);
        int written = vsnprintf(end, left, format, arguments);
        va_end(arguments);
        wanted = written > 0 ? (size_t)written : 0;
        if (wanted < left) {
            buffer->length += wanted;
            return;
        }
    }
}

char *buffer_take(struct buffer *buffer)
{
    buffer_append(buffer, "", 0);
    char *data = buffer->data;
    *buffer = (struct buffer){0};
    return data;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
