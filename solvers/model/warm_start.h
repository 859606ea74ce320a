/* What one solve leaves for the next. Immutable; any problem may be given any warm start. */
#pragma once

#include "solvers/base/memory.h"

/* The head of a solver's own record. */
struct warm_start {
    struct refcount refs;
    void (*destroy)(struct warm_start *warm);
};

/* Both accept NULL. */
static inline const struct warm_start *warm_start_retain(const struct warm_start *warm)
{
    if (warm) {
        refcount_retain(&warm->refs);
    }
    return warm;
}

static inline void warm_start_release(const struct warm_start *warm)
{
    if (warm && refcount_release(&warm->refs)) {
        warm->destroy((struct warm_start *)warm);
    }
}
