#include "api/json/members.h"

#include <math.h>

#include "api/text/timestamp.h"

#define YEAR_10000 253402300800.0

void put_text(struct buffer *out, const char *key, const char *text)
{
    json_write_key(out, key);
    json_write_text(out, text);
}

void put_message(struct buffer *out, const char *key, const char *text)
{
    put_text(out, key, text && *text ? text : NULL);
}

void put_bool(struct buffer *out, const char *key, bool value)
{
    json_write_key(out, key);
    buffer_puts(out, value ? "true" : "false");
}

void put_whole(struct buffer *out, const char *key, uint64_t value)
{
    json_write_key(out, key);
    number_write_whole(out, value);
}

void put_version(struct buffer *out, const char *key, uint64_t version)
{
    if (version > 0) {
        put_whole(out, key, version);
    } else {
        put_text(out, key, NULL);
    }
}

void put_number(struct buffer *out, const char *key, double value)
{
    json_write_key(out, key);
    json_write_number(out, value);
}

void put_time(struct buffer *out, const char *key, double seconds)
{
    char text[TIMESTAMP_SIZE];
    double whole = floor(fmin(fmax(seconds, 0), YEAR_10000 - 1));
    put_text(out, key, isnan(seconds) ? NULL : timestamp_format(whole, text));
}

void put_warnings(struct buffer *out, const struct warnings *warnings)
{
    put_open(out, "warnings", "[");
    for (size_t i = 0; i < warnings->count; i++) {
        json_write_comma(out);
        json_write_text(out, warnings->items[i]);
    }
    buffer_puts(out, "]");
}

void put_open(struct buffer *out, const char *key, const char *bracket)
{
    json_write_key(out, key);
    buffer_puts(out, bracket);
}
