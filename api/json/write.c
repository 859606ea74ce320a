#include "api/json/write.h"

#include <math.h>

#include "solvers/base/utf8.h"

enum {
    ON_ONE_LINE = -1
};

static size_t verbatim_length(const char *text, size_t length)
{
    size_t at = 0;
    while (at < length) {
        unsigned char c = (unsigned char)text[at];
        size_t step = c >= 0x80 ? utf8_character_length(text + at, length - at)
                                : c >= ' ' && c != '"' && c != '\\';
        if (step == 0) {
            break;
        }
        at += step;
    }
    return at;
}

static void write_escape(struct buffer *out, unsigned char c)
{
    if (c == '"' || c == '\\' || c == '\n') {
        buffer_printf(out, "\\%c", c == '\n' ? 'n' : c);
    } else {
        buffer_printf(out, "\\u%04x", c < 0x80 ? c : 0xFFFD);
    }
}

void json_write_string(struct buffer *out, const char *text, size_t length)
{
    size_t run = verbatim_length(text, length);
    char *to = buffer_reserve(out, run + 2);
    to[0] = '"';
    memcpy(to + 1, text, run);
    out->length += run + 1;
    for (size_t at = run; at < length; at += run) {
        write_escape(out, (unsigned char)text[at++]);
        run = verbatim_length(text + at, length - at);
        buffer_append(out, text + at, run);
    }
    buffer_append(out, "\"", 1);
}

void json_write_text(struct buffer *out, const char *text)
{
    if (text) {
        json_write_string(out, text, strlen(text));
    } else {
        buffer_puts(out, "null");
    }
}

void json_write_number(struct buffer *out, double value)
{
    if (isfinite(value)) {
        number_write(out, value);
    } else {
        buffer_puts(out, "null");
    }
}

void json_write_comma(struct buffer *out)
{
    if (out->length > 0 && out->data[out->length - 1] != '{' && out->data[out->length - 1] != '[') {
        buffer_append(out, ",", 1);
    }
}

void json_write_key(struct buffer *out, const char *key)
{
    json_write_comma(out);
    json_write_text(out, key);
    buffer_append(out, ":", 1);
}

json_t *json_number_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static void write_scalar(struct buffer *out, const json_t *value)
{
    if (json_is_string(value)) {
        json_write_string(out, json_string_value(value), json_string_length(value));
    } else if (json_is_integer(value)) {
        buffer_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        number_write(out, json_real_value(value));
    } else {
        buffer_puts(out, json_is_true(value) ? "true" : json_is_false(value) ? "false" : "null");
    }
}

static void start_line(struct buffer *out, int depth)
{
    if (depth != ON_ONE_LINE) {
        buffer_printf(out, "\n%*s", 2 * depth, "");
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): documents from users have a bounded depth. */
static void write_value(struct buffer *out, const json_t *value, int depth)
{
    if (!json_is_object(value) && !json_is_array(value)) {
        write_scalar(out, value);
        return;
    }
    int inner = depth == ON_ONE_LINE ? depth : depth + 1;
    const char *key;
    json_t *child;
    size_t index;
    buffer_puts(out, json_is_object(value) ? "{" : "[");
    json_object_foreach((json_t *)value, key, child)
    {
        json_write_comma(out);
        start_line(out, inner);
        json_write_text(out, key);
        buffer_puts(out, depth == ON_ONE_LINE ? ":" : ": ");
        write_value(out, child, inner);
    }
    json_array_foreach(value, index, child)
    {
        json_write_comma(out);
        start_line(out, inner);
        write_value(out, child, inner);
    }
    if (json_object_size(value) + json_array_size(value) > 0) {
        start_line(out, depth);
    }
    buffer_puts(out, json_is_object(value) ? "}" : "]");
}

void json_write(struct buffer *out, const json_t *value)
{
    write_value(out, value, ON_ONE_LINE);
}

void json_write_pretty(struct buffer *out, const json_t *value)
{
    write_value(out, value, 0);
    buffer_puts(out, "\n");
}
