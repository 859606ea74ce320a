#include "solvers/planning/delta.h"

/* A name that has changed since the base, and its size there. */
struct change {
    struct item then;
    size_t age;
    bool held;
};

struct changes {
    struct change *items;
    size_t count;
    size_t room;
};

static int by_name(const void *a, const void *b)
{
    const struct change *first = a;
    const struct change *second = b;
    return (first->then.name > second->then.name) - (first->then.name < second->then.name);
}

static int by_name_oldest_first(const void *a, const void *b)
{
    const struct change *first = a;
    const struct change *second = b;
    int order = by_name(a, b);
    return order ? order : (first->age < second->age) - (first->age > second->age);
}

/* By name, each once, over the newest `depth` versions. */
static struct changes gather_changes(const struct table *table, size_t depth)
{
    struct changes changes = {0};
    VECTOR_RESERVE(&changes, 1);
    for (size_t age = 0; age < depth; age++) {
        const struct item_list *before = &table->history.items[age].before;
        for (size_t i = 0; i < before->count; i++) {
            VECTOR_PUSH(&changes, (struct change){before->items[i], age, false});
        }
    }
    qsort(changes.items, changes.count, sizeof *changes.items, by_name_oldest_first);
    size_t kept = 0;
    for (size_t i = 0; i < changes.count; i++) {
        if (kept == 0 || by_name(&changes.items[kept - 1], &changes.items[i]) != 0) {
            changes.items[kept++] = changes.items[i];
        }
    }
    changes.count = kept;
    return changes;
}

bool table_delta(const struct table *table, uint64_t since, struct table_delta *delta)
{
    *delta = (struct table_delta){0};
    size_t depth = 0;
    for (uint64_t version = table->version; version != since; depth++) {
        if (depth == table->history.count) {
            return false;
        }
        version = table->history.items[depth].version;
    }
    struct changes changes = gather_changes(table, depth);
    for (size_t i = 0; i < table->cache.count; i++) {
        struct change key = {.then = table->cache.items[i]};
        struct change *change = bsearch(&key, changes.items, changes.count, sizeof key, by_name);
        if (change) {
            change->held = true;
        }
        if (change && change->then.size != key.then.size) {
            VECTOR_PUSH(&delta->add, key.then);
        }
    }
    for (size_t i = 0; i < changes.count; i++) {
        if (!changes.items[i].held && changes.items[i].then.size > 0) {
            VECTOR_PUSH(&delta->remove, changes.items[i].then.name);
        }
    }
    free(changes.items);
    return true;
}

void table_delta_free(struct table_delta *delta)
{
    free(delta->add.items);
    free(delta->remove.items);
    *delta = (struct table_delta){0};
}

struct name_list routes_delta(const struct plan *plan, struct routes *routes,
                              const struct plan *base, const struct routes *before)
{
    /* By name in the base: its cache plus one, until a route of today claims it. */
    uint32_t *unclaimed = NEW_ARRAY(uint32_t, base->routed_end);
    for (size_t i = 0; i < before->routes.count; i++) {
        unclaimed[before->routes.items[i].name] = before->routes.items[i].cache + 1;
    }
    size_t kept = 0;
    for (size_t i = 0; i < routes->routes.count; i++) {
        struct route route = routes->routes.items[i];
        uint32_t name = plan_name_in(base, plan, route.name);
        bool known = name < base->routed_end && unclaimed[name] != 0;
        if (!known || unclaimed[name] - 1 != plan_node_in(base, plan->topology, route.cache)) {
            routes->routes.items[kept++] = route;
        }
        if (known) {
            unclaimed[name] = 0;
        }
    }
    routes->routes.count = kept;
    struct name_list gone = {0};
    for (uint32_t name = 0; name < base->routed_end; name++) {
        if (unclaimed[name] != 0) {
            VECTOR_PUSH(&gone, name);
        }
    }
    free(unclaimed);
    return gone;
}

struct name_list plan_surplus(const struct plan *plan, uint32_t node, const struct plan *other)
{
    struct name_list surplus = {0};
    const struct item_list *cache = &plan->tables[node].cache;
    uint32_t there = plan_node_in(other, plan->topology, node);
    for (size_t i = 0; i < cache->count; i++) {
        uint32_t name = plan_name_in(other, plan, cache->items[i].name);
        if (name == NO_ID || plan_find_copy(other, name, there) == SIZE_MAX) {
            VECTOR_PUSH(&surplus, cache->items[i].name);
        }
    }
    return surplus;
}
