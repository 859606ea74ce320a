#include "api/text/number.h"

#include <math.h>
#include <stdio.h>

#include "solvers/base/memory.h"

enum {
    EXACT_DIGITS = 15, /* a double holds every whole number this long */
    NUMBER_LENGTH_MAX = 100,
    EXPONENT_MAX = 9999,
};

#define WHOLE_MAX 0x1p53

static const struct byte_unit {
    const char *name;
    double bytes;
} byte_units[] = {
    {"B", 1},        {"kB", 1e3},     {"MB", 1e6},     {"GB", 1e9},
    {"TB", 1e12},    {"PB", 1e15},    {"KiB", 0x1p10}, {"MiB", 0x1p20},
    {"GiB", 0x1p30}, {"TiB", 0x1p40}, {"PiB", 0x1p50}, {"bytes", 1},
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* The usual case, and the one that has to be fast. */
static bool read_plain(struct span text, double *value)
{
    if (text.length == 0 || text.length > EXACT_DIGITS) {
        return false;
    }
    int64_t whole = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (!is_digit(text.text[i])) {
            return false;
        }
        whole = 10 * whole + (text.text[i] - '0');
    }
    *value = (double)whole;
    return true;
}

/* One attempt at reading a number, with a given decimal mark. */
struct reading {
    const char *at; /* in a terminated copy */
    char digits[NUMBER_LENGTH_MAX + 16];
    size_t count;
};

static size_t take_digits(struct reading *reading)
{
    size_t before = reading->count;
    while (is_digit(*reading->at)) {
        reading->digits[reading->count++] = *reading->at++;
    }
    return reading->count - before;
}

static bool take_minus(struct reading *reading)
{
    bool minus = *reading->at == '-';
    reading->at += minus || *reading->at == '+';
    return minus;
}

/* What separates thousands: the other mark, an apostrophe, or one of three kinds of space. */
static bool take_group_mark(struct reading *reading, char decimal)
{
    const char *marks[] = {decimal == '.' ? "," : ".", "'", "\u2019", " ", "\u00A0", "\u202F"};
    for (size_t i = 0; i < LENGTH_OF(marks); i++) {
        size_t length = strlen(marks[i]);
        if (strncmp(reading->at, marks[i], length) == 0) {
            reading->at += length;
            return true;
        }
    }
    return false;
}

static bool take_whole_part(struct reading *reading, char decimal)
{
    size_t first = take_digits(reading);
    bool may_group = first >= 1 && first <= 3 && reading->digits[0] != '0';
    while (*reading->at && *reading->at != decimal && take_group_mark(reading, decimal)) {
        if (!may_group || take_digits(reading) != 3) {
            return false;
        }
    }
    return true;
}

static bool take_exponent(struct reading *reading, int *exponent)
{
    if (*reading->at != 'e' && *reading->at != 'E') {
        return true;
    }
    reading->at++;
    int sign = take_minus(reading) ? -1 : 1;
    const char *start = reading->at;
    int size = 0;
    for (; is_digit(*reading->at); reading->at++) {
        size = size < EXPONENT_MAX ? 10 * size + (*reading->at - '0') : size;
    }
    *exponent += sign * size;
    return reading->at > start;
}

static double value_of(struct reading *reading, int exponent)
{
    static const double powers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
    double whole;
    if (exponent <= 0 && -exponent < (int)LENGTH_OF(powers) &&
        read_plain((struct span){reading->digits, reading->count}, &whole)) {
        return whole / powers[-exponent]; /* both exact, so the quotient is rounded correctly */
    }
    /* With no decimal mark in it, strtod() reads this alike in every locale. */
    snprintf(reading->digits + reading->count, sizeof reading->digits - reading->count, "e%d",
             exponent);
    return strtod(reading->digits, NULL);
}

static bool read_with(struct span text, char decimal, double *value)
{
    if (text.length > NUMBER_LENGTH_MAX) {
        return false;
    }
    char copy[NUMBER_LENGTH_MAX + 1] = "";
    memcpy(copy, text.text, text.length);
    struct reading reading = {.at = copy};
    bool minus = take_minus(&reading);
    if (!take_whole_part(&reading, decimal)) {
        return false;
    }
    int exponent = 0;
    if (*reading.at == decimal) {
        reading.at++;
        exponent = -(int)take_digits(&reading);
    }
    if (reading.count == 0 || !take_exponent(&reading, &exponent) ||
        reading.at != copy + text.length) {
        return false;
    }
    double size = value_of(&reading, exponent);
    *value = minus && size > 0 ? -size : size;
    return true;
}

enum decimal_mark number_decimal_mark(struct span text)
{
    double value;
    bool point = read_with(text, '.', &value);
    bool comma = read_with(text, ',', &value);
    return point == comma ? DECIMAL_UNKNOWN : point ? DECIMAL_POINT : DECIMAL_COMMA;
}

static bool read_either(struct span text, enum decimal_mark mark, double *value, struct error *err)
{
    bool has_comma = memchr(text.text, ',', text.length);
    bool comma_first = mark == DECIMAL_COMMA;
    bool settled = mark != DECIMAL_UNKNOWN && (mark != DECIMAL_USUAL || !has_comma);
    bool first = read_with(text, comma_first ? ',' : '.', value);
    double other;
    if ((first && settled) || !read_with(text, comma_first ? '.' : ',', &other)) {
        return first || error_set(err, ERROR_INVALID, "\"%.*s\" is not a number", SPAN_SHOWN(text));
    }
    if (first && *value != other) {
        return error_set(err, ERROR_INVALID,
                         "\"%.*s\" is ambiguous: write %.15g if it has a thousands separator, or "
                         "%.4f if it has a decimal mark",
                         SPAN_SHOWN(text), has_comma ? *value : other, has_comma ? other : *value);
    }
    *value = other;
    return true;
}

bool number_parse(struct span text, enum decimal_mark mark, double *value, struct error *err)
{
    if (read_plain(text, value)) {
        return true;
    }
    text = span_trim(text);
    if (text.length == 0) {
        return error_set(err, ERROR_INVALID, "it is empty; give a number");
    }
    if (!read_either(text, mark, value, err)) {
        return false;
    }
    return isfinite(*value) ||
           error_set(err, ERROR_INVALID, "\"%.*s\" is too large a number", SPAN_SHOWN(text));
}

static struct span cut_unit(struct span *text)
{
    const char *end = text->text + text->length;
    const char *start = end;
    while (start > text->text && (start[-1] | ' ') >= 'a' && (start[-1] | ' ') <= 'z') {
        start--;
    }
    *text = span_between(text->text, start);
    return span_between(start, end);
}

static double unit_bytes(struct span unit)
{
    for (size_t i = 0; i < LENGTH_OF(byte_units); i++) {
        if (span_is(unit, byte_units[i].name)) {
            return byte_units[i].bytes;
        }
    }
    return 0;
}

bool amount_parse(struct span text, enum decimal_mark mark, uint64_t *amount, bool *in_bytes,
                  struct error *err)
{
    struct span number = span_trim(text);
    struct span unit = cut_unit(&number);
    double scale = unit.length ? unit_bytes(unit) : 1;
    if (scale == 0 || (unit.length && number.length == 0)) {
        return error_set(err, ERROR_INVALID,
                         "\"%.*s\" is not an amount; write a number, or bytes as in 20GB or 512MiB",
                         SPAN_SHOWN(text));
    }
    double value;
    if (!number_parse(number, mark, &value, err)) {
        return false;
    }
    value = scale > 1 && value > 0 ? round(value * scale) : value;
    if (value < 0 || value > WHOLE_MAX || value != (double)(int64_t)value) {
        return error_set(err, ERROR_INVALID, "\"%.*s\" is not a whole number from 0 to 2^53",
                         SPAN_SHOWN(text));
    }
    *amount = (uint64_t)value;
    if (in_bytes) {
        *in_bytes = unit.length > 0;
    }
    return true;
}

void number_write_whole(struct buffer *out, uint64_t value)
{
    char digits[20];
    size_t at = sizeof digits;
    do {
        digits[--at] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    buffer_append(out, digits + at, sizeof digits - at);
}

/* Undoes the locale of a program that links us. */
static void write_with_point(struct buffer *out, char *text)
{
    char *comma = strchr(text, ',');
    if (comma) {
        *comma = '.';
    }
    buffer_puts(out, text);
}

void number_write(struct buffer *out, double value)
{
    if (value >= 0 && value <= WHOLE_MAX && value == floor(value)) {
        number_write_whole(out, (uint64_t)value);
        return;
    }
    char text[32];
    for (int digits = EXACT_DIGITS; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value) {
            break;
        }
    }
    write_with_point(out, text);
}

void amount_write_bytes(struct buffer *out, uint64_t bytes)
{
    const struct byte_unit *unit = byte_units;
    while ((double)bytes >= 999.5 * unit->bytes && unit[1].bytes > unit->bytes) {
        unit++;
    }
    char text[32];
    snprintf(text, sizeof text, "%.3g %s", (double)bytes / unit->bytes, unit->name);
    write_with_point(out, text);
}
