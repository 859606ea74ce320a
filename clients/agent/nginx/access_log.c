#include "clients/agent/nginx/access_log.h"

#include <ctype.h>

enum field {
    TIME,
    PORT,
    STATUS,
    CACHE_STATUS,
    COMPLETION,
    BYTES_SENT,
    CONTENT_LENGTH, /* this and the later ones are quoted */
    CONTENT_RANGE,
    URI,
    FIELDS
};

enum {
    SIZE_DIGITS_MAX = 15
};

static bool split(struct span line, struct span fields[FIELDS])
{
    for (size_t i = 0; i < CONTENT_LENGTH; i++) {
        fields[i] = span_cut(&line, ' ');
    }
    if (span_count(line, '"') != 2 * (size_t)(FIELDS - CONTENT_LENGTH)) {
        return false;
    }
    for (size_t i = CONTENT_LENGTH; i < FIELDS; i++) {
        span_cut(&line, '"');
        fields[i] = span_cut(&line, '"');
    }
    return span_is(fields[PORT], "client") || span_is(fields[PORT], "peer");
}

/* 0 for anything but digits. */
static uint64_t number_of(struct span text)
{
    uint64_t value = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (!isdigit((unsigned char)text.text[i]) || i == SIZE_DIGITS_MAX) {
            return 0;
        }
        value = 10 * value + (text.text[i] - '0');
    }
    return value;
}

static uint64_t whole_size(const struct span fields[FIELDS])
{
    uint64_t status = number_of(fields[STATUS]);
    if (status == 206) {
        struct span total = fields[CONTENT_RANGE];
        span_cut(&total, '/');
        return number_of(total);
    }
    if (status != 200) {
        return 0;
    }
    if (!span_is(fields[CONTENT_LENGTH], "-")) {
        return number_of(fields[CONTENT_LENGTH]);
    }
    return span_is(fields[COMPLETION], "OK") ? number_of(fields[BYTES_SENT]) : 0;
}

/* Such a reply says that there is nothing to place. A failing origin does not lessen demand. */
static bool denies_content(uint64_t status)
{
    return (status >= 400 && status <= 405) || status == 410 || status == 414;
}

static int hex_digit(char digit)
{
    return isdigit((unsigned char)digit) ? digit - '0' : tolower((unsigned char)digit) - 'a' + 10;
}

static bool unescape(struct span uri, struct sighting *sighting, struct error *err)
{
    size_t length = 0;
    for (const char *at = uri.text, *end = at + uri.length; at < end; at++) {
        if (length == NAME_LENGTH_MAX) {
            return error_set(err, ERROR_TOO_LARGE, "the path \"%.*s...\" has over %d bytes",
                             SPAN_SHOWN(uri), NAME_LENGTH_MAX);
        }
        if (end - at >= 4 && at[0] == '\\' && at[1] == 'x' && isxdigit((unsigned char)at[2]) &&
            isxdigit((unsigned char)at[3])) {
            sighting->name[length++] = (char)(16 * hex_digit(at[2]) + hex_digit(at[3]));
            at += 3;
        } else {
            sighting->name[length++] = *at;
        }
    }
    sighting->name[length] = '\0';
    sighting->length = length;
    return name_check(sighting->name, length, err);
}

bool access_log_parse_line(struct span line, struct sighting *sighting, struct error *err)
{
    struct span fields[FIELDS];
    if (!split(line, fields)) {
        return error_set(err, ERROR_SYNTAX, "\"%.*s\" is not in the agent's log format",
                         SPAN_SHOWN(line));
    }
    struct span cache = fields[CACHE_STATUS];
    sighting->length = 0;
    sighting->size = whole_size(fields);
    sighting->entered = span_is(fields[PORT], "client");
    sighting->reactive = true;
    sighting->hit = span_is(cache, "HIT") || span_is(cache, "REVALIDATED") ||
                    span_is(cache, "STALE") || span_is(cache, "UPDATING");
    return denies_content(number_of(fields[STATUS])) || fields[URI].length == 0 ||
           fields[URI].text[0] != '/' || unescape(fields[URI], sighting, err);
}
