#include "api/plans/pieces.h"

#include <time.h>

#define YEAR_10000 253402300800.0

void open_document(struct buffer *out, const char *epoch, uint64_t version)
{
    buffer_puts(out, "{");
    if (epoch) {
        put_text(out, "epoch", epoch);
    }
    put_whole(out, "version", version);
}

void close_document(struct buffer *out)
{
    buffer_puts(out, "}\n");
}

void put_whole(struct buffer *out, const char *key, uint64_t value)
{
    json_write_key(out, key);
    number_write_whole(out, value);
}

void put_number(struct buffer *out, const char *key, double value)
{
    json_write_key(out, key);
    json_write_number(out, value);
}

void put_text(struct buffer *out, const char *key, const char *text)
{
    json_write_key(out, key);
    json_write_text(out, text);
}

void put_bool(struct buffer *out, const char *key, bool value)
{
    json_write_key(out, key);
    buffer_puts(out, value ? "true" : "false");
}

void put_time(struct buffer *out, const char *key, double seconds)
{
    time_t whole = (time_t)fmin(fmax(seconds, 0), YEAR_10000 - 1);
    struct tm parts;
    char text[32];
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&whole, &parts));
    put_text(out, key, text);
}

void put_open(struct buffer *out, const char *key, const char *bracket)
{
    json_write_key(out, key);
    buffer_puts(out, bracket);
}

void put_names(struct buffer *out, const char *key, const struct plan *plan,
               const struct name_list *names)
{
    put_open(out, key, "[");
    for (size_t i = 0; i < names->count; i++) {
        put_name(out, plan, names->items[i]);
    }
    buffer_puts(out, "]");
}
