#include "solvers/model/demand.h"

#include <string.h>

struct row {
    uint32_t name;
    uint32_t router;
    double requests;
};

struct demand_builder {
    struct names *names;
    VECTOR(uint64_t) sizes;
    VECTOR(struct row) rows;
    uint32_t router_count;
};

struct demand_builder *demand_builder_new(void)
{
    struct demand_builder *builder = NEW(struct demand_builder);
    builder->names = names_new();
    return builder;
}

uint32_t demand_builder_name(struct demand_builder *builder, const char *name, size_t length,
                             uint64_t size)
{
    uint32_t id = names_intern(builder->names, name, length);
    if (id == builder->sizes.count) {
        VECTOR_PUSH(&builder->sizes, size);
    } else if (size > 0 && size > builder->sizes.items[id]) {
        builder->sizes.items[id] = size;
    }
    return id;
}

void demand_builder_add(struct demand_builder *builder, uint32_t name, uint32_t router,
                        double requests)
{
    if (requests > 0) {
        VECTOR_PUSH(&builder->rows, (struct row){name, router, requests});
        if (router >= builder->router_count) {
            builder->router_count = router + 1;
        }
    }
}

void demand_builder_free(struct demand_builder *builder)
{
    if (builder) {
        names_release(builder->names);
        free(builder->sizes.items);
        free(builder->rows.items);
        free(builder);
    }
}

/* Turns counts, kept two places ahead, into each run's start one place ahead: advancing those
 * while filling the runs then leaves every start where it belongs. */
static void accumulate(size_t *first, size_t run_count)
{
    for (size_t i = 0; i < run_count; i++) {
        first[i + 2] += first[i + 1];
    }
}

static void sort_rows_by_router(struct demand_builder *builder)
{
    const struct row *rows = builder->rows.items;
    size_t *first = NEW_ARRAY(size_t, builder->router_count + 2);
    for (size_t i = 0; i < builder->rows.count; i++) {
        first[rows[i].router + 2]++;
    }
    accumulate(first, builder->router_count);
    struct row *sorted = NEW_ARRAY(struct row, builder->rows.count);
    for (size_t i = 0; i < builder->rows.count; i++) {
        sorted[first[rows[i].router + 1]++] = rows[i];
    }
    free(first);
    free(builder->rows.items);
    builder->rows.items = sorted;
}

/* Stable, so each name's entries stay in the order of their routers. */
static void group_rows_by_name(const struct demand_builder *builder, struct demand *demand)
{
    const struct row *rows = builder->rows.items;
    demand->first = NEW_ARRAY(size_t, demand->name_count + 2);
    demand->entries = NEW_ARRAY(struct demand_entry, builder->rows.count);
    for (size_t i = 0; i < builder->rows.count; i++) {
        demand->first[rows[i].name + 2]++;
    }
    accumulate(demand->first, demand->name_count);
    for (size_t i = 0; i < builder->rows.count; i++) {
        demand->entries[demand->first[rows[i].name + 1]++] =
            (struct demand_entry){rows[i].router, rows[i].requests};
    }
}

static void merge_repeats(struct demand *demand)
{
    struct demand_entry *entries = demand->entries;
    size_t kept = 0;
    size_t at = 0;
    for (uint32_t name = 0; name < demand->name_count; name++) {
        size_t start = kept;
        for (; at < demand->first[name + 1]; at++) {
            if (kept > start && entries[kept - 1].router == entries[at].router) {
                entries[kept - 1].requests += entries[at].requests;
            } else {
                entries[kept++] = entries[at];
            }
        }
        demand->first[name + 1] = kept;
    }
    demand->entries = mem_resize(entries, kept, sizeof *entries);
}

const struct demand *demand_builder_finish(struct demand_builder *builder)
{
    struct demand *demand = NEW(struct demand);
    demand->names = names_retain(builder->names);
    demand->name_count = names_count(builder->names);
    demand->sizes = mem_copy(builder->sizes.items, demand->name_count, sizeof *demand->sizes);
    sort_rows_by_router(builder);
    group_rows_by_name(builder, demand);
    demand_builder_free(builder);
    merge_repeats(demand);
    return demand;
}

const struct demand *demand_retain(const struct demand *demand)
{
    refcount_retain(&demand->refs);
    return demand;
}

void demand_release(const struct demand *demand)
{
    if (!demand || !refcount_release(&demand->refs)) {
        return;
    }
    names_release(demand->names);
    free(demand->sizes);
    free(demand->first);
    free(demand->entries);
    free((struct demand *)demand);
}
