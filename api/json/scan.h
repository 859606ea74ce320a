/*
 * Reading JSON of a known shape without building it in memory, for the documents that must be
 * fast. The caller asks for each value in turn, so nesting is bounded by the caller's own code.
 */
#pragma once

#include "api/text/span.h"
#include "solvers/base/buffer.h"

struct json_scanner {
    const char *at; /* in terminated, valid UTF-8 */
};

/* Must scan exactly one value. `key` lasts for the call; in an array it is empty. */
typedef bool json_visitor(struct json_scanner *scanner, struct span key, void *data,
                          struct error *err);

/* A value of another kind is an ERROR_INVALID, and what is not JSON an ERROR_SYNTAX. */
bool json_scan_object(struct json_scanner *scanner, json_visitor *visit, void *data,
                      struct error *err);
bool json_scan_array(struct json_scanner *scanner, json_visitor *visit, void *data,
                     struct error *err);
bool json_scan_number(struct json_scanner *scanner, double *value, struct error *err);
/* Takes the next value if it is null. */
bool json_scan_null(struct json_scanner *scanner);

/* Scans a whole document, which is an object. Errors name the line and the column. */
bool json_scan_document(const char *text, json_visitor *visit, void *data, struct error *err);
