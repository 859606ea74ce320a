/*
 * Typed query parameters. One that is absent leaves `*value` as it was. One that is wrong has the
 * request answered with 400, and gives false.
 */
#pragma once

#include <stdint.h>

#include "api/http/request.h"

/* "true" or "false", 1 or 0; a bare name is true. */
bool query_flag(struct http_request *request, const char *name, bool *value);
/* 0 or more. */
bool query_number(struct http_request *request, const char *name, double *value);
bool query_whole(struct http_request *request, const char *name, uint64_t *value);
/* The index among the NULL-ended `choices`. */
bool query_choice(struct http_request *request, const char *name, const char *const *choices,
                  int *value);
/* ?name=, which must be there and be a content's name; or NULL. */
const char *query_content_name(struct http_request *request);
