#include "solvers/forecast/walk.h"

void walk_start(struct walk *walk, struct ledger *ledger, size_t first, const uint32_t *nodes)
{
    ledger_pack(ledger);
    *walk = (struct walk){
        .name = NO_ID,
        .routers = NEW_ARRAY(uint32_t, ledger->routers.count),
        .sums = NEW_ARRAY(double, ledger->routers.count),
        .ledger = ledger,
        .nodes = nodes,
        .first_slice = first,
    };
    for (size_t s = first; s < ledger->slice_count; s++) {
        walk->cursors[s] = rows_seek(&ledger->slices[s].rows, 0);
    }
}

static void take_row(struct walk *walk, size_t slice)
{
    struct run run = {slice, walk->cells.count, walk->cells.count};
    row_cells(&walk->cursors[slice], &walk->cells);
    for (size_t i = run.first; i < walk->cells.count; i++) {
        struct cell cell = walk->cells.items[i];
        if (walk->nodes[cell.router] == NO_ID) {
            continue;
        }
        if (walk->sums[cell.router] == 0) {
            walk->routers[walk->pair_count++] = cell.router;
        }
        walk->sums[cell.router] += cell.count;
        walk->cells.items[run.end++] = cell;
    }
    walk->cells.count = run.end;
    if (run.end > run.first) {
        walk->runs[walk->run_count++] = run;
    }
}

void walk_to(struct walk *walk, uint32_t name)
{
    while (walk->pair_count > 0) {
        walk->sums[walk->routers[--walk->pair_count]] = 0;
    }
    walk->name = name;
    walk->cells.count = 0;
    walk->run_count = 0;
    for (size_t s = walk->first_slice; s < walk->ledger->slice_count; s++) {
        while (walk->cursors[s].name < name) {
            row_next(&walk->cursors[s]);
        }
        if (walk->cursors[s].name == name) {
            take_row(walk, s);
        }
    }
}

bool walk_next(struct walk *walk)
{
    uint32_t name = walk->name + 1; /* NO_ID, before the first, wraps to 0 */
    if (name == walk->ledger->sizes.count) {
        return false;
    }
    walk_to(walk, name);
    return true;
}

void walk_end(struct walk *walk)
{
    free(walk->cells.items);
    free(walk->routers);
    free(walk->sums);
}
