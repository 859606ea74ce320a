/*
 * Typed fields of a JSON object, with errors that name the field. A field that is absent or null
 * is no error and leaves `*value` as it was, so set the default first, and use json_require() for
 * what must be there. Texts and members belong to the object.
 */
#pragma once

#include <jansson.h>
#include <stdint.h>

#include "solvers/base/error.h"

/* "an object", "a string" and so on, for messages. */
const char *json_kind(const json_t *value);

/* Fails unless `value` has that type. `what` starts the message: "the body", "nodes[3]". */
bool json_expect(const json_t *value, json_type type, const char *what, struct error *err);
/* Whether the field is there and not null. */
bool json_has(const json_t *object, const char *key);
bool json_require(const json_t *object, const char *key, struct error *err);
/* Refuses a field that is not among the NULL-ended `known`, and lists them. */
bool json_only(const json_t *object, const char *const *known, struct error *err);

bool json_get_text(const json_t *object, const char *key, const char **value, struct error *err);
bool json_get_bool(const json_t *object, const char *key, bool *value, struct error *err);
bool json_get_number(const json_t *object, const char *key, double min, double max, double *value,
                     struct error *err);
/* From 0 to `max`. 17.0 and 1e3 are whole. */
bool json_get_whole(const json_t *object, const char *key, uint64_t max, uint64_t *value,
                    struct error *err);
/* A whole number up to 2^53, or a string such as "20GB". `in_bytes` is as in amount_parse(). */
bool json_get_amount(const json_t *object, const char *key, uint64_t *value, bool *in_bytes,
                     struct error *err);
/* The index of the string among the NULL-ended `choices`. */
bool json_get_choice(const json_t *object, const char *key, const char *const *choices, int *value,
                     struct error *err);
bool json_get_array(const json_t *object, const char *key, json_t **value, struct error *err);
bool json_get_object(const json_t *object, const char *key, json_t **value, struct error *err);
