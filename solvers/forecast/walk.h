/* A pass over the ledger's names, each with its counts from all slices side by side. */
#pragma once

#include "solvers/forecast/ledger_state.h"

/* A hash as a number in [0, 1), for samples that come out the same every time. */
static inline double hash_unit(uint64_t hash)
{
    return (double)(hash >> 11) * 0x1p-53;
}

/* One slice's part of `cells`. */
struct run {
    size_t slice;
    size_t first;
    size_t end;
};

struct walk {
    uint32_t name;
    cell_list cells;
    struct run runs[SLICES_MAX]; /* oldest first; none is empty */
    size_t run_count;
    uint32_t *routers; /* those that have asked for the name */
    size_t pair_count;
    double *sums; /* by router; 0 for the others */

    /* Private. */
    const struct ledger *ledger;
    const uint32_t *nodes;
    size_t first_slice;
    struct row_cursor cursors[SLICES_MAX];
};

/* Covers the slices from `first` on, and the routers whose `nodes` are not NO_ID. */
void walk_start(struct walk *walk, struct ledger *ledger, size_t first, const uint32_t *nodes);
/* Moves on to the next name, which may have no cells. False after the last. */
bool walk_next(struct walk *walk);
/* The same, to a given name after the present one. */
void walk_to(struct walk *walk, uint32_t name);
void walk_end(struct walk *walk);
