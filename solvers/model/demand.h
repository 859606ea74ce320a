/* Requests per (router, content): sparse, by content, immutable once built. */
#pragma once

#include "solvers/model/names.h"

struct demand_entry {
    uint32_t router; /* a node of the topology that the demand was built for */
    double requests; /* above 0 */
};

struct demand {
    const struct names *names;
    uint32_t name_count;
    uint64_t *sizes; /* by name, in bytes; 0 for unknown */
    size_t *first; /* name n's entries run from first[n] to first[n + 1], by router; may be none */
    struct demand_entry *entries;

    struct refcount refs; /* private */
};

struct demand_builder;

struct demand_builder *demand_builder_new(void) NEVER_NULL;
/* Interns a name, and keeps the largest size given for it. A name needs no requests. */
uint32_t demand_builder_name(struct demand_builder *builder, const char *name, size_t length,
                             uint64_t size);
/* Repeats add up, and 0 is dropped. */
void demand_builder_add(struct demand_builder *builder, uint32_t name, uint32_t router,
                        double requests);
/* Frees the builder. */
const struct demand *demand_builder_finish(struct demand_builder *builder) NEVER_NULL;
void demand_builder_free(struct demand_builder *builder);

const struct demand *demand_retain(const struct demand *demand);
void demand_release(const struct demand *demand);
