#include "solvers/base/utf8.h"

#include <stdint.h>
#include <string.h>

size_t utf8_character_length(const char *text, size_t length)
{
    const unsigned char *bytes = (const unsigned char *)text;
    unsigned lead = bytes[0];
    if (lead < 0x80) {
        return 1;
    }
    size_t wanted = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || length < wanted) {
        return 0;
    }
    /* The second byte's range rules out overlong forms, surrogates and values past U+10FFFF. */
    unsigned low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (bytes[1] < low || bytes[1] > high) {
        return 0;
    }
    for (size_t i = 2; i < wanted; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
    }
    return wanted;
}

static bool is_plain_ascii_word(const char *text)
{
    const uint64_t ones = 0x0101010101010101;
    uint64_t word;
    memcpy(&word, text, sizeof word);
    return ((word | (word + ones) | (word - 0x20 * ones)) & (0x80 * ones)) == 0;
}

static bool is_control(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    return bytes[0] < 0x20 || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

static size_t acceptable_span(const char *text, size_t length, bool controls_allowed)
{
    size_t at = 0;
    while (at < length) {
        if (length - at >= sizeof(uint64_t) && is_plain_ascii_word(text + at)) {
            at += sizeof(uint64_t);
            continue;
        }
        size_t step = utf8_character_length(text + at, length - at);
        if (step == 0 || (!controls_allowed && is_control(text + at))) {
            break;
        }
        at += step;
    }
    return at;
}

bool utf8_is_valid(const char *text, size_t length)
{
    return acceptable_span(text, length, true) == length;
}

bool utf8_is_printable(const char *text, size_t length)
{
    return acceptable_span(text, length, false) == length;
}

void utf8_make_printable(char *text, size_t length)
{
    size_t at = 0;
    while ((at += acceptable_span(text + at, length - at, false)) < length) {
        text[at++] = '?';
    }
}
