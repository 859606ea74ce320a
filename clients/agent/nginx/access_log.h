/* The lines that the generated configuration makes nginx log. */
#pragma once

#include "clients/agent/core/intake.h"

/* What follows the time and the word "client" or "peer". nginx writes an absent value as "-", and
 * quotes, backslashes and bytes outside ASCII as \xNN. */
#define ACCESS_LOG_FIELDS                                                                          \
    "$status $upstream_cache_status $request_completion $body_bytes_sent "                         \
    "\"$upstream_http_content_length\" \"$sent_http_content_range\" \"$request_uri\""

line_parser access_log_parse_line;
