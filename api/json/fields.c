#include "api/json/fields.h"

#include <inttypes.h>
#include <math.h>

#include "api/text/number.h"

#define WHOLE_MAX (UINT64_C(1) << 53)

static const char *const type_names[] = {
    [JSON_OBJECT] = "an object", [JSON_ARRAY] = "an array", [JSON_STRING] = "a string",
    [JSON_INTEGER] = "a number", [JSON_REAL] = "a number",  [JSON_TRUE] = "true",
    [JSON_FALSE] = "false",      [JSON_NULL] = "null",
};

const char *json_kind(const json_t *value)
{
    return value ? type_names[json_typeof(value)] : "nothing";
}

bool json_expect(const json_t *value, json_type type, const char *what, struct error *err)
{
    return (value && json_typeof(value) == type) ||
           error_set(err, ERROR_INVALID, "%s must be %s, not %s", what, type_names[type],
                     json_kind(value));
}

static json_t *member(const json_t *object, const char *key)
{
    json_t *value = json_object_get(object, key);
    return json_is_null(value) ? NULL : value;
}

static bool refuse_type(const char *key, const char *wanted, const json_t *value, struct error *err)
{
    return error_set(err, ERROR_INVALID, "\"%s\" must be %s, not %s", key, wanted,
                     json_kind(value));
}

bool json_has(const json_t *object, const char *key)
{
    return member(object, key) != NULL;
}

bool json_require(const json_t *object, const char *key, struct error *err)
{
    return json_has(object, key) || error_set(err, ERROR_INVALID, "\"%s\" is missing; add it", key);
}

static int index_of(const char *const *words, const char *word)
{
    for (int i = 0; words[i]; i++) {
        if (strcmp(words[i], word) == 0) {
            return i;
        }
    }
    return -1;
}

/* Ends the message in `err` with the words. */
static bool list_choices(const char *const *words, struct error *err)
{
    for (size_t i = 0; words[i]; i++) {
        const char *joint = i == 0 ? "" : words[i + 1] ? ", " : " or ";
        error_format(err, err->kind, "%s%s%s", err->message, joint, words[i]);
    }
    return false;
}

bool json_only(const json_t *object, const char *const *known, struct error *err)
{
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)object, key, value)
    {
        if (index_of(known, key) < 0) {
            error_format(err, ERROR_INVALID, "the field \"%.60s\" is unknown; use ", key);
            return list_choices(known, err);
        }
    }
    return true;
}

static bool get_typed(const json_t *object, const char *key, json_type type, json_t **value,
                      struct error *err)
{
    json_t *found = member(object, key);
    if (found && json_typeof(found) != type) {
        return refuse_type(key, type_names[type], found, err);
    }
    *value = found ? found : *value;
    return true;
}

bool json_get_array(const json_t *object, const char *key, json_t **value, struct error *err)
{
    return get_typed(object, key, JSON_ARRAY, value, err);
}

bool json_get_object(const json_t *object, const char *key, json_t **value, struct error *err)
{
    return get_typed(object, key, JSON_OBJECT, value, err);
}

bool json_get_text(const json_t *object, const char *key, const char **value, struct error *err)
{
    json_t *found = NULL;
    if (!get_typed(object, key, JSON_STRING, &found, err)) {
        return false;
    }
    *value = found ? json_string_value(found) : *value;
    return true;
}

bool json_get_bool(const json_t *object, const char *key, bool *value, struct error *err)
{
    const json_t *found = member(object, key);
    if (found && !json_is_boolean(found)) {
        return refuse_type(key, "true or false", found, err);
    }
    *value = found ? json_is_true(found) : *value;
    return true;
}

bool json_get_number(const json_t *object, const char *key, double min, double max, double *value,
                     struct error *err)
{
    const json_t *found = member(object, key);
    if (!found) {
        return true;
    }
    if (!json_is_number(found)) {
        return refuse_type(key, "a number", found, err);
    }
    double number = json_number_value(found);
    if (number < min || number > max) {
        return error_set(err, ERROR_INVALID, "\"%s\" must be from %.15g to %.15g, not %.15g", key,
                         min, max, number);
    }
    *value = number;
    return true;
}

static bool as_whole(const json_t *number, uint64_t *whole)
{
    double real = json_number_value(number);
    if (real < 0 || real != floor(real) || real > 0x1p63) {
        return false;
    }
    *whole = json_is_integer(number) ? (uint64_t)json_integer_value(number) : (uint64_t)real;
    return true;
}

bool json_get_whole(const json_t *object, const char *key, uint64_t max, uint64_t *value,
                    struct error *err)
{
    const json_t *found = member(object, key);
    if (!found) {
        return true;
    }
    if (!json_is_number(found)) {
        return refuse_type(key, "a whole number", found, err);
    }
    uint64_t whole;
    if (!as_whole(found, &whole) || whole > max) {
        return error_set(err, ERROR_INVALID,
                         "\"%s\" must be a whole number from 0 to %" PRIu64 ", not %.16g", key, max,
                         json_number_value(found));
    }
    *value = whole;
    return true;
}

bool json_get_amount(const json_t *object, const char *key, uint64_t *value, bool *in_bytes,
                     struct error *err)
{
    const json_t *found = member(object, key);
    if (json_is_string(found)) {
        return amount_parse(span_of(json_string_value(found)), DECIMAL_USUAL, value, in_bytes,
                            err) ||
               error_prefix(err, "\"%s\": ", key);
    }
    if (found && in_bytes) {
        *in_bytes = false;
    }
    return json_get_whole(object, key, WHOLE_MAX, value, err);
}

bool json_get_choice(const json_t *object, const char *key, const char *const *choices, int *value,
                     struct error *err)
{
    const char *text = NULL;
    if (!json_get_text(object, key, &text, err)) {
        return false;
    }
    int index = text ? index_of(choices, text) : *value;
    if (text && index < 0) {
        error_format(err, ERROR_INVALID, "\"%s\" cannot be \"%.60s\"; use ", key, text);
        return list_choices(choices, err);
    }
    *value = index;
    return true;
}
