/* One request, whichever kind of trace it came from. */
#pragma once

#include <stdint.h>

#include "api/text/span.h"

struct trace_record {
    double time;      /* in seconds */
    struct span name; /* passes name_check() */
    uint32_t router;  /* the node where it enters */
    uint64_t size;    /* in bytes; 0 for unknown */
};
