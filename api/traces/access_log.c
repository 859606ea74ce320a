#include "api/traces/access_log.h"

#include <ctype.h>

#include "api/text/timestamp.h"

enum {
    SIZE_DIGITS_MAX = 15, /* so that a JSON number holds it */
    DAY_S = 24 * 3600,
};

static bool is_number(struct span text, size_t digits_max, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.text[i] < '0' || text.text[i] > '9') {
            return false;
        }
        *value = 10 * *value + (uint64_t)(text.text[i] - '0');
    }
    return text.length > 0 && text.length <= digits_max;
}

/* The digits at a fixed place; -1 unless they are digits and at most `max`. */
static int field_at(const char *text, size_t digits, unsigned max)
{
    uint64_t value;
    return is_number((struct span){text, digits}, digits, &value) && value <= max ? (int)value : -1;
}

/* From 0; 12 if it is none. */
static int month_named(const char *text)
{
    static const char names[] = "JanFebMarAprMayJunJulAugSepOctNovDec";
    int month = 0;
    while (month < 12 && memcmp(names + 3 * month, text, 3) != 0) {
        month++;
    }
    return month;
}

/* Since 1970; negative if there is no such day. timegm() takes longer than the rest of a line. */
static int days_until(int year, int month, int day)
{
    static const int starts[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    if (year < 1970 || month > 11 || day < 1 ||
        day > starts[month + 1] - starts[month] + (leap && month == 1)) {
        return -1;
    }
    int leap_days = (year - 1969) / 4 - (year - 1901) / 100 + (year - 1601) / 400;
    return 365 * (year - 1970) + leap_days + starts[month] + (leap && month > 1) + day - 1;
}

/* "+0100", or nothing for UTC. */
static bool read_zone(struct span zone, int *seconds_ahead)
{
    *seconds_ahead = 0;
    if (zone.length != 5 || (zone.text[0] != '+' && zone.text[0] != '-')) {
        return zone.length == 0;
    }
    int hours = field_at(zone.text + 1, 2, 23);
    int minutes = field_at(zone.text + 3, 2, 59);
    *seconds_ahead = (zone.text[0] == '-' ? -60 : 60) * (60 * hours + minutes);
    return hours >= 0 && minutes >= 0;
}

/* "31/Jan/2026:12:00:00 +0100", perhaps with a fraction of a second. */
static bool read_local_time(struct span zone, double *seconds)
{
    struct span fraction = span_cut(&zone, ' ');
    struct span whole = span_cut(&fraction, '.');
    const char *at = whole.text;
    if (whole.length != 20 || at[2] != '/' || at[6] != '/' || at[11] != ':' || at[14] != ':' ||
        at[17] != ':') {
        return false;
    }
    int days = days_until(field_at(at + 7, 4, 9999), month_named(at + 3), field_at(at, 2, 31));
    int hour = field_at(at + 12, 2, 23);
    int minute = field_at(at + 15, 2, 59);
    int second = field_at(at + 18, 2, 60);
    int ahead;
    uint64_t digits = 0;
    if (days < 0 || hour < 0 || minute < 0 || second < 0 || !read_zone(zone, &ahead) ||
        (fraction.length > 0 && !is_number(fraction, 9, &digits))) {
        return false;
    }
    double scale = 1;
    for (size_t i = 0; i < fraction.length; i++) {
        scale *= 10;
    }
    *seconds = (double)days * DAY_S + (3600 * hour + 60 * minute + second - ahead) +
               (double)digits / scale;
    return true;
}

static bool read_time(struct span text, double *seconds, struct error *err)
{
    return read_local_time(text, seconds) || timestamp_parse(text, DECIMAL_POINT, seconds, err) ||
           error_set(err, ERROR_SYNTAX, "\"%.*s\" is not a time like 31/Jan/2026:12:00:00 +0100",
                     SPAN_SHOWN(text));
}

/* The first word, unless that is a virtual host: one colon, and a port after it. */
static struct span client_of(struct span head)
{
    struct span first = span_word(&head);
    struct span port = first;
    span_cut(&port, ':');
    uint64_t number;
    if (!is_number(port, 5, &number)) {
        return first;
    }
    struct span second = span_word(&head);
    return span_is(second, "-") ? first : second;
}

/* The first quote that is not escaped and comes before a status. Old servers escape nothing. */
static const char *find_request_end(const char *start, const char *end)
{
    for (const char *at = start; (at = memchr(at, '"', (size_t)(end - at))); at++) {
        const char *escape = at;
        while (escape > start && escape[-1] == '\\') {
            escape--;
        }
        if ((at - escape) % 2 == 0 && end - at > 4 && at[1] == ' ' &&
            field_at(at + 2, 3, 999) >= 0) {
            return at;
        }
    }
    return NULL;
}

/* "GET /a HTTP/1.1". The target may have spaces, and HTTP/0.9 names no protocol. */
static void split_request(struct span rest, struct access_line *line)
{
    struct span method = span_cut(&rest, ' ');
    const char *space = memrchr(rest.text, ' ', rest.length);
    if (space && rest.text + rest.length - space > 5 && memcmp(space, " HTTP/", 6) == 0) {
        rest = span_between(rest.text, space);
    }
    struct span target = span_trim(rest);
    bool is_request =
        method.length > 0 && isalpha((unsigned char)*method.text) && target.length > 0;
    line->method = is_request ? method : span_of("");
    line->target = is_request ? target : span_of("");
}

bool access_line_parse(struct span text, struct access_line *line, struct error *err)
{
    const char *end = text.text + text.length;
    const char *close = memmem(text.text, text.length, "] \"", 3);
    const char *open = close ? memrchr(text.text, '[', (size_t)(close - text.text)) : NULL;
    if (!open || open == text.text) {
        return error_set(err, ERROR_SYNTAX, "it does not start with CLIENT - - [TIME] \"REQUEST\"");
    }
    const char *request_end = find_request_end(close + 3, end);
    if (!request_end) {
        return error_set(err, ERROR_SYNTAX, "the request has no closing quote and status");
    }
    struct span rest = span_between(request_end + 1, end);
    uint64_t status;
    if (!is_number(span_word(&rest), 3, &status)) {
        return error_set(err, ERROR_SYNTAX, "the status is not a number of three digits");
    }
    struct span size = span_word(&rest);
    if (!is_number(size, SIZE_DIGITS_MAX, &line->size) && !span_is(size, "-")) {
        return error_set(err, ERROR_SYNTAX, "the status is not followed by a size or \"-\"");
    }
    line->status = (unsigned)status;
    line->client = client_of(span_between(text.text, open));
    split_request(span_between(close + 3, request_end), line);
    return read_time(span_between(open + 1, close), &line->time, err);
}

static int hex_value(char digit)
{
    return digit <= '9' ? digit - '0' : (digit | ' ') - 'a' + 10;
}

struct span access_log_unescape(struct span text, struct buffer *scratch)
{
    if (!memchr(text.text, '\\', text.length)) {
        return text;
    }
    scratch->length = 0;
    char *start = buffer_reserve(scratch, text.length);
    char *to = start;
    for (const char *at = text.text, *end = at + text.length; at < end; at++) {
        if (*at == '\\' && end - at > 3 && at[1] == 'x' && isxdigit((unsigned char)at[2]) &&
            isxdigit((unsigned char)at[3])) {
            *to++ = (char)(16 * hex_value(at[2]) + hex_value(at[3]));
            at += 3;
        } else {
            at += *at == '\\' && end - at > 1 && (at[1] == '"' || at[1] == '\\');
            *to++ = *at;
        }
    }
    return span_between(start, to);
}
