#include "clients/sim/tally.h"

#include "solvers/base/hash.h"
#include "solvers/base/rank.h"

enum {
    FIRST_CELLS = 16,
    /* Roughly what each takes, the slack of the tables included. */
    NAME_BYTES = 64,
    PAIR_BYTES = 48,
};

struct cell {
    uint32_t name;
    uint32_t router;
    uint64_t requests; /* 0 for a free cell */
};

struct totals {
    uint64_t requests;
    uint64_t size;
    size_t bytes; /* that the tally spends on the name */
};

struct tally {
    struct names *names;
    VECTOR(struct totals) totals; /* by name */
    struct cell *cells;           /* open addressing */
    size_t cell_count;            /* a power of two */
    size_t pair_count;
    size_t bytes;
    size_t bytes_max;
    uint64_t lost;
};

struct tally *tally_new(size_t bytes_max)
{
    struct tally *tally = NEW(struct tally);
    tally->names = names_new();
    tally->cells = NEW_ARRAY(struct cell, FIRST_CELLS);
    tally->cell_count = FIRST_CELLS;
    tally->bytes_max = bytes_max;
    return tally;
}

void tally_free(struct tally *tally)
{
    if (tally) {
        names_release(tally->names);
        free(tally->totals.items);
        free(tally->cells);
        free(tally);
    }
}

static struct cell *find_cell(const struct tally *tally, uint32_t name, uint32_t router)
{
    size_t mask = tally->cell_count - 1;
    for (size_t at = hash_mix((uint64_t)name << 32 | router) & mask;; at = (at + 1) & mask) {
        struct cell *cell = &tally->cells[at];
        if (cell->requests == 0 || (cell->name == name && cell->router == router)) {
            return cell;
        }
    }
}

/* `renamed` is NULL, or gives each name its new id, or NO_ID to drop it. */
static void rehash(struct tally *tally, size_t cell_count, const uint32_t *renamed)
{
    struct cell *old = tally->cells;
    size_t old_count = tally->cell_count;
    tally->cells = NEW_ARRAY(struct cell, cell_count);
    tally->cell_count = cell_count;
    tally->pair_count = 0;
    for (size_t i = 0; i < old_count; i++) {
        struct cell cell = old[i];
        cell.name = renamed && cell.requests > 0 ? renamed[cell.name] : cell.name;
        if (cell.requests > 0 && cell.name != NO_ID) {
            *find_cell(tally, cell.name, cell.router) = cell;
            tally->pair_count++;
        }
    }
    free(old);
}

/* Keeps the most requested names, up to half of the memory allowed. */
static void forget_rare_names(struct tally *tally)
{
    struct names *names = tally->names;
    struct totals *totals = tally->totals.items;
    size_t count = tally->totals.count;
    struct ranked *order = NEW_ARRAY(struct ranked, count);
    for (uint32_t name = 0; name < count; name++) {
        order[name] = (struct ranked){.value = (double)totals[name].requests, .id = name};
    }
    ranked_sort(order, count);

    uint32_t *renamed = NEW_ARRAY(uint32_t, count);
    tally->names = names_new();
    tally->totals.items = NULL;
    tally->totals.count = tally->totals.room = tally->bytes = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t name = order[i].id;
        if (tally->bytes >= tally->bytes_max / 2) {
            renamed[name] = NO_ID;
            tally->lost += totals[name].requests;
            continue;
        }
        renamed[name] =
            names_intern(tally->names, names_text(names, name), names_length(names, name));
        VECTOR_PUSH(&tally->totals, totals[name]);
        tally->bytes += totals[name].bytes;
    }
    rehash(tally, tally->cell_count, renamed);
    names_release(names);
    free(totals);
    free(renamed);
    free(order);
}

void tally_add(struct tally *tally, const struct trace_record *record)
{
    size_t bytes = 0;
    uint32_t name = names_intern(tally->names, record->name.text, record->name.length);
    if (name == tally->totals.count) {
        VECTOR_PUSH(&tally->totals, (struct totals){0});
        bytes += NAME_BYTES + record->name.length;
    }
    struct cell *cell = find_cell(tally, name, record->router);
    *cell = (struct cell){name, record->router, cell->requests + 1};
    if (cell->requests == 1) {
        tally->pair_count++;
        bytes += PAIR_BYTES;
    }
    struct totals *totals = &tally->totals.items[name];
    totals->requests++;
    totals->size = record->size > totals->size ? record->size : totals->size;
    totals->bytes += bytes;
    tally->bytes += bytes;
    if (tally->bytes > tally->bytes_max) {
        forget_rare_names(tally);
    }
    if (2 * tally->pair_count > tally->cell_count) {
        rehash(tally, 2 * tally->cell_count, NULL);
    }
}

uint64_t tally_lost(const struct tally *tally)
{
    return tally->lost;
}

const struct demand *tally_demand(const struct tally *tally)
{
    struct demand_builder *builder = demand_builder_new();
    /* Interned in the same order, the names get the same ids. */
    for (uint32_t name = 0; name < tally->totals.count; name++) {
        demand_builder_name(builder, names_text(tally->names, name),
                            names_length(tally->names, name), tally->totals.items[name].size);
    }
    for (size_t i = 0; i < tally->cell_count; i++) {
        const struct cell *cell = &tally->cells[i];
        if (cell->requests > 0) {
            demand_builder_add(builder, cell->name, cell->router, (double)cell->requests);
        }
    }
    return demand_builder_finish(builder);
}
