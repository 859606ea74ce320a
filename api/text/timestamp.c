#include "api/text/timestamp.h"

#include <math.h>
#include <time.h>

#define SECONDS_MAX 1e11

/* A failure sticks, so one check at the end is enough. */
struct cursor {
    const char *at;
    const char *end;
    bool failed;
};

static bool at_digit(const struct cursor *in)
{
    return in->at < in->end && *in->at >= '0' && *in->at <= '9';
}

static bool accept(struct cursor *in, const char *choices)
{
    bool found = in->at < in->end && *in->at && strchr(choices, *in->at);
    in->at += found;
    return found;
}

static int take_field(struct cursor *in, int digits, int min, int max)
{
    int value = 0;
    for (; digits > 0 && at_digit(in); digits--) {
        value = 10 * value + (*in->at++ - '0');
    }
    in->failed |= digits > 0 || value < min || value > max;
    return value;
}

static double take_date(struct cursor *in)
{
    struct tm date = {.tm_year = take_field(in, 4, 1, 9999) - 1900};
    accept(in, "-/");
    date.tm_mon = take_field(in, 2, 1, 12) - 1;
    accept(in, "-/");
    int day = date.tm_mday = take_field(in, 2, 1, 31);
    double seconds = (double)timegm(&date);
    in->failed |= date.tm_mday != day; /* as for 30 February, which timegm() moves into March */
    return seconds;
}

static double take_fraction(struct cursor *in)
{
    double digits = 0;
    double scale = 1;
    in->failed |= !at_digit(in);
    for (; at_digit(in); in->at++) {
        if (scale < 1e15) {
            digits = 10 * digits + (*in->at - '0');
            scale *= 10;
        }
    }
    return digits / scale;
}

static double take_clock(struct cursor *in)
{
    double seconds = 3600 * take_field(in, 2, 0, 24);
    accept(in, ":");
    seconds += 60 * take_field(in, 2, 0, 59);
    if (accept(in, ":") || at_digit(in)) {
        seconds += take_field(in, 2, 0, 60);
        seconds += accept(in, ".,") ? take_fraction(in) : 0;
    }
    return seconds;
}

/* Seconds ahead of UTC. */
static int take_zone(struct cursor *in)
{
    accept(in, " ");
    struct span rest = span_between(in->at, in->end);
    if (span_is(rest, "Z") || span_is(rest, "UTC") || span_is(rest, "GMT")) {
        in->at = in->end;
    }
    int sign = accept(in, "+") ? 1 : accept(in, "-") ? -1 : 0;
    if (sign == 0) {
        return 0;
    }
    int seconds = 3600 * take_field(in, 2, 0, 23);
    if (accept(in, ":") || at_digit(in)) {
        seconds += 60 * take_field(in, 2, 0, 59);
    }
    return sign * seconds;
}

static bool read_iso(struct span text, double *seconds)
{
    struct cursor in = {text.text, text.text + text.length, false};
    *seconds = take_date(&in);
    if (accept(&in, "Tt ")) {
        double clock = take_clock(&in);
        *seconds = *seconds - take_zone(&in) + clock;
    }
    return !in.failed && in.at == in.end;
}

static bool looks_like_date(struct span text)
{
    return text.length >= 10 && (text.text[4] == '-' || text.text[4] == '/' || text.text[8] == 'T');
}

bool timestamp_parse(struct span text, enum decimal_mark mark, double *seconds, struct error *err)
{
    text = span_trim(text);
    if (looks_like_date(text) && read_iso(text, seconds)) {
        return true;
    }
    if (number_parse(text, mark, seconds, err) && *seconds >= 0 && *seconds < SECONDS_MAX * 1e9) {
        while (*seconds >= SECONDS_MAX) {
            *seconds /= 1000;
        }
        return true;
    }
    return error_set(err, ERROR_INVALID,
                     "\"%.*s\" is not a time that can be read in just one way; write seconds since "
                     "1970, or ISO 8601 as in 2026-01-31T12:00:00Z",
                     SPAN_SHOWN(text));
}

char *timestamp_format(double seconds, char text[TIMESTAMP_SIZE])
{
    time_t whole = (time_t)floor(fmin(fmax(seconds, 0), SECONDS_MAX));
    struct tm parts;
    strftime(text, TIMESTAMP_SIZE, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&whole, &parts));
    return text;
}
