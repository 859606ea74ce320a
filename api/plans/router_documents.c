/* The documents for one router. */
#include "api/plans/documents.h"
#include "api/plans/pieces.h"
#include "solvers/planning/enc.h"

enum {
    DRAIN_COPIES_SHOWN = 100
};

static void open_for_router(struct buffer *out, const struct plan *plan, const char *epoch,
                            uint32_t router, uint64_t version)
{
    open_document(out, epoch, version);
    put_text(out, "router", plan->topology->nodes[router].id);
}

static void open_table(struct buffer *out, const struct plan *plan, const char *epoch,
                       uint32_t router)
{
    const struct table *table = &plan->tables[router];
    open_for_router(out, plan, epoch, router, table->version);
    put_text(out, "unit", unit_names[plan->topology->unit]);
    put_whole(out, "capacity", table->capacity);
    put_whole(out, "dynamic", table_dynamic(table));
}

static void put_items(struct buffer *out, const char *key, const struct plan *plan,
                      const struct item_list *list)
{
    put_open(out, key, "[");
    for (size_t i = 0; i < list->count; i++) {
        uint32_t name = list->items[i].name;
        buffer_puts(out, i == 0 ? "{\"name\":" : "},{\"name\":");
        json_write_string(out, names_text(plan->names, name), names_length(plan->names, name));
        buffer_puts(out, ",\"size\":");
        number_write_whole(out, list->items[i].size);
    }
    buffer_puts(out, list->count > 0 ? "}]" : "]");
}

void plan_write_table(struct buffer *out, const struct plan *plan, const char *epoch,
                      uint32_t router)
{
    open_table(out, plan, epoch, router);
    put_items(out, "cache", plan, &plan->tables[router].cache);
    close_document(out);
}

bool plan_write_table_delta(struct buffer *out, const struct plan *plan, const char *epoch,
                            uint32_t router, uint64_t since)
{
    struct table_delta delta;
    if (!table_delta(&plan->tables[router], since, &delta)) {
        return false;
    }
    open_table(out, plan, epoch, router);
    put_whole(out, "since", since);
    put_items(out, "add", plan, &delta.add);
    put_names(out, "remove", plan, &delta.remove);
    close_document(out);
    table_delta_free(&delta);
    return true;
}

static void put_routes(struct buffer *out, const char *key, const struct plan *plan,
                       const struct routes *routes)
{
    put_open(out, key, "{");
    for (size_t i = 0; i < routes->routes.count; i++) {
        put_name(out, plan, routes->routes.items[i].name);
        buffer_puts(out, ":");
        json_write_text(out, plan->topology->nodes[routes->routes.items[i].cache].id);
    }
    buffer_puts(out, "}");
}

static void put_peers(struct buffer *out, const struct plan *plan, const struct routes *routes)
{
    const struct node *nodes = plan->topology->nodes;
    put_open(out, "peers", "{");
    for (size_t i = 0; i < routes->peers.count; i++) {
        struct peer peer = routes->peers.items[i];
        put_open(out, nodes[peer.node].id, "{");
        put_text(out, "address", nodes[peer.node].address);
        put_text(out, "next_hop", nodes[peer.next_hop].id);
        put_number(out, "cost", peer.cost);
        buffer_puts(out, "}");
    }
    buffer_puts(out, "}");
}

void plan_write_routes(struct buffer *out, const struct plan *plan, const char *epoch,
                       uint32_t router)
{
    struct routes routes = plan_routes(plan, router);
    open_for_router(out, plan, epoch, router, plan->version);
    put_routes(out, "routes", plan, &routes);
    put_peers(out, plan, &routes);
    close_document(out);
    routes_free(&routes);
}

bool plan_write_routes_delta(struct buffer *out, const struct plan *plan, const char *epoch,
                             uint32_t router, const struct plan *base)
{
    uint32_t then = plan_node_in(base, plan->topology, router);
    if (then == NO_ID) {
        return false;
    }
    struct routes routes = plan_routes(plan, router);
    struct routes before = plan_routes(base, then);
    struct name_list gone = routes_delta(plan, &routes, base, &before);
    open_for_router(out, plan, epoch, router, plan->version);
    put_whole(out, "since", base->version);
    put_routes(out, "add", plan, &routes);
    put_names(out, "remove", base, &gone);
    put_peers(out, plan, &routes);
    close_document(out);
    free(gone.items);
    routes_free(&before);
    routes_free(&routes);
    return true;
}

void plan_write_router_enc(struct buffer *out, const struct plan *plan, const char *epoch,
                           uint32_t router)
{
    open_for_router(out, plan, epoch, router, plan->version);
    put_open(out, "enc", "{");
    struct enc enc = {0};
    for (uint32_t name = 0; name < plan->name_count; name++) {
        plan_enc(plan, router, name, &enc);
        if (enc.copies == 0) {
            continue;
        }
        put_name(out, plan, name);
        buffer_puts(out, ":{");
        put_whole(out, "copies", enc.copies);
        put_open(out, "downstream", "{");
        for (size_t i = 0; i < enc.downstream.count; i++) {
            struct enc_branch branch = enc.downstream.items[i];
            put_whole(out, plan->topology->nodes[branch.neighbour].id, branch.copies);
        }
        buffer_puts(out, "}}");
    }
    free(enc.downstream.items);
    buffer_puts(out, "}");
    close_document(out);
}

static void put_waiting(struct buffer *out, const struct plan *plan, const struct table *table)
{
    put_open(out, "copies", "[");
    for (size_t i = 0; i < table->cache.count && i < DRAIN_COPIES_SHOWN; i++) {
        struct drain_wait wait = table->waits[i];
        buffer_puts(out, i == 0 ? "{" : ",{");
        put_text(out, "name", names_text(plan->names, table->cache.items[i].name));
        put_text(out, "reason", drain_reason_names[wait.reason]);
        if (wait.reason == DRAIN_AWAITS_FILL) {
            put_text(out, "replacement", plan->topology->nodes[wait.replacement].id);
            put_whole(out, "version", wait.version);
        }
        buffer_puts(out, "}");
    }
    buffer_puts(out, "]");
}

void plan_write_drain(struct buffer *out, const struct plan *plan, uint32_t router)
{
    const struct table *table = &plan->tables[router];
    if (!table->waits) {
        buffer_puts(out, "null");
        return;
    }
    uint64_t counts[DRAIN_AWAITS_FILL + 1] = {0};
    for (size_t i = 0; i < table->cache.count; i++) {
        counts[table->waits[i].reason]++;
    }
    buffer_puts(out, "{");
    put_time(out, "started", table->drain_started);
    put_time(out, "deadline", table->drain_started + plan->drain_timeout_s);
    put_whole(out, "left", table->cache.count);
    put_open(out, "reasons", "{");
    for (size_t reason = 0; reason < LENGTH_OF(counts); reason++) {
        put_whole(out, drain_reason_names[reason], counts[reason]);
    }
    buffer_puts(out, "}");
    put_waiting(out, plan, table);
    buffer_puts(out, "}");
}
