#include "api/text/span.h"

static bool is_no_break_space(const char *at)
{
    return at[0] == '\xC2' && at[1] == '\xA0';
}

static bool is_white(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

bool span_is_any(struct span span, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (span_is(span, words[i])) {
            return true;
        }
    }
    return false;
}

struct span span_trim(struct span span)
{
    const char *start = span.text;
    const char *end = start + span.length;
    while (start < end) {
        if (is_white(*start)) {
            start++;
        } else if (is_white(end[-1])) {
            end--;
        } else if (end - start >= 2 && is_no_break_space(start)) {
            start += 2;
        } else if (end - start >= 2 && is_no_break_space(end - 2)) {
            end -= 2;
        } else {
            break;
        }
    }
    return span_between(start, end);
}

struct span span_cut(struct span *rest, char separator)
{
    const char *start = rest->text;
    const char *end = start + rest->length;
    const char *found = memchr(start, separator, rest->length);
    *rest = span_between(found ? found + 1 : end, end);
    return span_between(start, found ? found : end);
}

struct span span_word(struct span *rest)
{
    const char *start = rest->text;
    const char *end = start + rest->length;
    while (start < end && is_white(*start)) {
        start++;
    }
    const char *stop = start;
    while (stop < end && !is_white(*stop)) {
        stop++;
    }
    *rest = span_between(stop, end);
    return span_between(start, stop);
}

size_t span_count(struct span span, char wanted)
{
    enum {
        STRIDE = 64 /* a loop of fixed length, which compilers turn into vector instructions */
    };
    size_t count = 0;
    size_t at = 0;
    for (; at + STRIDE <= span.length; at += STRIDE) {
        unsigned char found = 0;
        for (size_t i = 0; i < STRIDE; i++) {
            found += span.text[at + i] == wanted;
        }
        count += found;
    }
    for (; at < span.length; at++) {
        count += span.text[at] == wanted;
    }
    return count;
}
