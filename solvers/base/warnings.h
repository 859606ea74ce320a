/* Sentences for the operator about what was left out or could not be met. Start it zeroed. */
#pragma once

#include <stddef.h>

#include "solvers/base/error.h"

struct warnings {
    char **items; /* each valid UTF-8 on one line */
    size_t count;
    size_t room;
};

enum {
    WARNINGS_MAX = 100
};

/* Drops a repeat; past WARNINGS_MAX, says once that there were more. `warnings` may be NULL. */
void warnings_add(struct warnings *warnings, const char *format, ...) PRINTF_LIKE(2, 3);
void warnings_extend(struct warnings *warnings, const struct warnings *more);
void warnings_free(struct warnings *warnings);
