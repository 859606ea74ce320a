/* Private to this folder: the rows that demand files and reports have in common. */
#pragma once

#include "api/text/source.h"
#include "solvers/model/topology.h"

/* Valid for the call that it is given to. The name is not yet checked. */
struct count_row {
    struct span router; /* empty if the file has no such column */
    struct span name;
    double count;
    uint64_t size;
};

typedef bool count_visitor(void *data, const struct count_row *row, struct error *err);

/* Visits every row, and puts its line before an error. `warnings` may be NULL. */
bool counts_read(struct source *source, bool needs_router, count_visitor *visit, void *data,
                 struct warnings *warnings, struct error *err);

/* The node with that id; NO_ID on failure. */
uint32_t router_find(const struct topology *topology, struct span id, struct error *err);
