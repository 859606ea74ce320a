#include "solvers/base/bytes.h"

#include <endian.h>
#include <string.h>

void bytes_put_number(struct buffer *out, uint64_t value)
{
    char *at = buffer_reserve(out, 10);
    for (; value >= 0x80; value >>= 7) {
        *at++ = (char)(value | 0x80);
    }
    *at++ = (char)value;
    *at = '\0';
    out->length = (size_t)(at - out->data);
}

void bytes_put_real(struct buffer *out, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits = htole64(bits);
    buffer_append(out, &bits, sizeof bits);
}

void bytes_put_text(struct buffer *out, const char *text, size_t length)
{
    bytes_put_number(out, length);
    buffer_append(out, text, length);
}

static uint32_t fail(struct bytes_reader *in)
{
    in->failed = true;
    in->left = 0;
    return 0;
}

static const char *advance(struct bytes_reader *in, size_t length)
{
    const char *start = in->at;
    in->at += length;
    in->left -= length;
    return start;
}

uint64_t bytes_get_number(struct bytes_reader *in)
{
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && in->left > 0; shift += 7) {
        unsigned char byte = (unsigned char)*advance(in, 1);
        value |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80) {
            return value;
        }
    }
    return fail(in);
}

uint32_t bytes_get_below(struct bytes_reader *in, uint32_t bound)
{
    uint64_t value = bytes_get_number(in);
    return value < bound ? (uint32_t)value : fail(in);
}

size_t bytes_get_count(struct bytes_reader *in)
{
    uint64_t count = bytes_get_number(in);
    return count <= in->left ? (size_t)count : fail(in);
}

double bytes_get_real(struct bytes_reader *in)
{
    uint64_t bits;
    if (in->left < sizeof bits) {
        return fail(in);
    }
    memcpy(&bits, advance(in, sizeof bits), sizeof bits);
    bits = le64toh(bits);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

const char *bytes_get_text(struct bytes_reader *in, size_t *length)
{
    *length = bytes_get_count(in);
    return *length ? advance(in, *length) : "";
}
