/*
 * Jansson can take 77 times a document's size, and its allocator hook is global, which a library
 * must not touch. So one quick pass prices the document first, at Jansson's cost for each thing.
 */
#include "api/json/read.h"

/* Upper estimates in bytes, the allocator's overhead included. */
enum {
    OBJECT_COST = 240,
    ARRAY_COST = 144,
    ELEMENT_COST = 56,
    MEMBER_COST = 48,
    STRING_COST = 64,
};

static const char *skip_string(const char *at)
{
    for (at++; *at && *at != '"'; at++) {
        at += *at == '\\' && at[1];
    }
    return *at ? at : at - 1;
}

static bool check_size(struct span text, size_t memory_limit, struct error *err)
{
    size_t cost = text.length;
    long depth = 0;
    for (const char *at = text.text; *at; at++) {
        if (*at == '"') {
            at = skip_string(at);
            cost += STRING_COST;
        } else if (*at == '{' || *at == '[') {
            cost += ELEMENT_COST + (*at == '{' ? OBJECT_COST : ARRAY_COST);
            if (++depth > JSON_DEPTH_MAX) {
                return error_set(err, ERROR_TOO_LARGE,
                                 "line %zu: the JSON is nested deeper than the limit of %d levels",
                                 1 + span_count(span_between(text.text, at), '\n'), JSON_DEPTH_MAX);
            }
        } else if (*at == '}' || *at == ']') {
            depth--;
        } else if (*at == ',' || *at == ':') {
            cost += *at == ',' ? ELEMENT_COST : MEMBER_COST;
        }
    }
    if (cost > memory_limit) {
        return error_set(err, ERROR_TOO_LARGE,
                         "the JSON has too many values: it would take about %zu MiB of memory, "
                         "and the limit is %zu MiB",
                         cost >> 20, memory_limit >> 20);
    }
    return true;
}

static void explain_failure(const json_error_t *failure, struct error *err)
{
    switch (json_error_code(failure)) {
    case json_error_duplicate_key:
        error_format(err, ERROR_INVALID, "%s; keep one of them", failure->text);
        break;
    case json_error_numeric_overflow:
        error_format(err, ERROR_INVALID, "%s; give a smaller number", failure->text);
        break;
    case json_error_null_character:
    case json_error_null_byte_in_key:
        error_format(err, ERROR_INVALID, "a string has the control character \\u0000; remove it");
        break;
    default:
        error_format(err, ERROR_SYNTAX, "this is not valid JSON: %s", failure->text);
    }
    error_prepend(err, "line %d, column %d: ", failure->line, failure->column);
}

json_t *json_read(struct source *source, size_t memory_limit, struct error *err)
{
    if (!source_want_all(source, err)) {
        return NULL;
    }
    struct span text = source_window(source);
    if (span_trim(text).length == 0) {
        error_format(err, ERROR_SYNTAX, "the text is empty; give a JSON document");
        return NULL;
    }
    if (!check_size(text, memory_limit, err)) {
        return NULL;
    }
    json_error_t failure;
    json_t *value =
        json_loadb(text.text, text.length, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &failure);
    if (!value) {
        explain_failure(&failure, err);
    }
    source->at = source->end;
    return value;
}

json_t *json_parse(const void *bytes, size_t length, size_t memory_limit, struct error *err)
{
    struct source *source = source_from_memory(bytes, length, memory_limit);
    json_t *value = json_read(source, memory_limit, err);
    source_close(source);
    return value;
}
