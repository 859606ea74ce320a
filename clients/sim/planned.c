#include "clients/sim/planned.h"

#include <string.h>

#include "clients/sim/directory.h"

struct planned {
    const struct setup *setup;
    const struct network *network;
    struct meter *meter;
    struct planned_options options;
    struct routing routing;
    struct directory copies;   /* the planned ones, which the routes know of */
    struct pdr_split **caches; /* by node; NULL where there is no reactive part to be had */
};

/* One plan on its way in. */
struct change {
    struct directory copies;
    VECTOR(struct pdr_item) * tables; /* by node */
};

struct planned_content {
    const char *name;
    uint64_t size;
    const uint32_t *holders;
    uint32_t holder_count;
};

struct planned *planned_new(const struct setup *setup, struct meter *meter,
                            struct planned_options options)
{
    uint32_t node_count = setup->network->topology->node_count;
    struct planned *planned = NEW(struct planned);
    *planned = (struct planned){
        .setup = setup,
        .network = setup->network,
        .meter = meter,
        .options = options,
        .routing = policy_routing(setup->policy),
        .caches = NEW_ARRAY(struct pdr_split *, node_count),
    };
    for (uint32_t v = 0; options.reactive != REACTIVE_NEVER && v < node_count; v++) {
        struct pdr_cache_options cache = setup_cache_options(setup, v);
        planned->caches[v] = cache.capacity > 0 ? must_exist(pdr_split_new(&cache)) : NULL;
    }
    return planned;
}

void planned_free(struct planned *planned)
{
    if (!planned) {
        return;
    }
    for (uint32_t v = 0; v < planned->network->topology->node_count; v++) {
        pdr_split_free(planned->caches[v]);
    }
    free(planned->caches);
    directory_free(&planned->copies);
    free(planned);
}

/* Installing */

static bool has_copy(const struct planned *planned, uint64_t key, uint32_t node)
{
    if (planned->caches[node]) {
        return pdr_split_peek(planned->caches[node], key) != PDR_PART_NONE;
    }
    struct holders holders = directory_find(&planned->copies, key);
    for (uint32_t i = 0; i < holders.count; i++) {
        if (holders.nodes[i] == node) {
            return true;
        }
    }
    return false;
}

static void charge_fill(struct planned *planned, const char *name, uint64_t key, uint32_t node)
{
    const struct network *network = planned->network;
    size_t length = strlen(name);
    uint32_t origin = network_origin(network, network_prefix(network, name, length), node);
    if (origin == NO_ID) {
        return; /* cut off from the origin, and so from every request that is served */
    }
    struct holders holders = directory_find(&planned->copies, key);
    struct service source = network_serve(network, (struct routing){ROUTING_NEAREST, NO_HOP_LIMIT},
                                          node, origin, holders.nodes, holders.count);
    const struct path_tree *tree = source.cache == NO_ID
                                       ? network_origin_tree(network, origin)
                                       : paths_toward(network->paths, source.cache);
    double weight = setup_weight(planned->setup, name, length);
    meter_fill(planned->meter, source, weight);
    meter_carry(planned->meter, tree, node, tree->root, weight);
}

static void change_add(struct planned *planned, struct change *change,
                       struct planned_content content)
{
    uint64_t key = content.holder_count > 0 ? pdr_key(content.name, strlen(content.name)) : 0;
    for (uint32_t i = 0; i < content.holder_count; i++) {
        uint32_t node = content.holders[i];
        if (planned->network->topology->nodes[node].state == NODE_DOWN) {
            continue;
        }
        if (!has_copy(planned, key, node)) {
            charge_fill(planned, content.name, key, node);
        }
        directory_add(&change->copies, key, node);
        VECTOR_PUSH(&change->tables[node], (struct pdr_item){.key = key, .size = content.size});
    }
}

static struct change change_begin(const struct planned *planned)
{
    struct change change = {0};
    change.tables = mem_alloc(planned->network->topology->node_count, sizeof *change.tables);
    return change;
}

static void change_commit(struct planned *planned, struct change *change)
{
    for (uint32_t v = 0; v < planned->network->topology->node_count; v++) {
        if (planned->caches[v] &&
            !pdr_split_plan(planned->caches[v], change->tables[v].items, change->tables[v].count)) {
            must_exist(NULL);
        }
        free(change->tables[v].items);
    }
    free(change->tables);
    directory_free(&planned->copies);
    planned->copies = change->copies;
}

void planned_install(struct planned *planned, const struct plan *plan)
{
    struct change change = change_begin(planned);
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        const struct item_list *cache = &plan->tables[v].cache;
        for (size_t i = 0; i < cache->count; i++) {
            const char *name = names_text(plan->names, cache->items[i].name);
            change_add(planned, &change,
                       (struct planned_content){name, cache->items[i].size, &v, 1});
        }
    }
    change_commit(planned, &change);
}

void planned_install_placement(struct planned *planned, const struct placement *placement)
{
    struct change change = change_begin(planned);
    for (uint32_t c = 0; c < placement->problem->content_count; c++) {
        const struct content *content = &placement->problem->contents[c];
        const struct holders *holders = &placement->holders[c];
        change_add(
            planned, &change,
            (struct planned_content){content->name, content->size, holders->nodes, holders->count});
    }
    change_commit(planned, &change);
}

/* Serving */

/* A request's way: along `tree` to `end`, where `service` awaits it. */
struct way {
    const struct path_tree *tree;
    uint32_t end;
    struct service service;
};

static struct way way_by_plan(const struct planned *planned, const struct request *request)
{
    struct holders holders = directory_find(&planned->copies, request->key);
    if (holders.count == 0) {
        return (struct way){request->to_origin, request->to_origin->root, request_miss(request)};
    }
    struct service service = network_serve(planned->network, planned->routing, request->router,
                                           request->origin, holders.nodes, holders.count);
    if (service.cache == NO_ID) {
        return (struct way){request->to_origin, request->to_origin->root, service};
    }
    const struct path_tree *tree = planned->routing.kind == ROUTING_ON_PATH
                                       ? request->to_origin
                                       : paths_toward(planned->network->paths, service.cache);
    return (struct way){tree, service.cache, service};
}

/* Cuts the way short if the node's reactive part has the content. */
static bool ask_reactive(struct planned *planned, const struct request *request, uint32_t node,
                         struct way *way)
{
    const struct path_tree *tree = way->tree;
    double cost = fmax(0, tree->cost[request->router] - tree->cost[node]);
    struct visit visit = {request, node, way->service.cache != NO_ID, false,
                          way->service.cost - cost};
    struct pdr_item item;
    visit.hit = pdr_split_get(planned->caches[node], request->key, &item) == PDR_PART_REACTIVE;
    if (visit.hit && request->size > item.size) {
        item.size = request->size;
        visit.hit = pdr_split_put(planned->caches[node], item);
    }
    if (planned->options.visited) {
        planned->options.visited(planned->options.data, &visit);
    }
    if (!visit.hit) {
        return false;
    }
    way->end = node;
    way->service = (struct service){node, tree->hops[request->router] - tree->hops[node], cost};
    return true;
}

static bool has_reactive_room(const struct pdr_split *cache, const struct request *request)
{
    return request->size <= pdr_cache_capacity(pdr_split_part(cache, PDR_PART_REACTIVE));
}

static void run_reactive_parts(struct planned *planned, const struct request *request,
                               struct way *way)
{
    struct pdr_split *below = NULL;
    for (uint32_t node = request->router; node != way->service.cache;
         node = way->tree->next[node]) {
        struct pdr_split *cache = planned->caches[node];
        if (cache && ask_reactive(planned, request, node, way)) {
            break;
        }
        if (cache && has_reactive_room(cache, request)) {
            below = cache;
        }
        if (node == way->end) {
            break;
        }
    }
    struct pdr_item item = {.key = request->key, .size = request->size};
    meter_writes(planned->meter, below && pdr_split_put(below, item));
}

void planned_serve(struct planned *planned, const struct request *request)
{
    struct way way = way_by_plan(planned, request);
    enum reactive_use use = planned->options.reactive;
    if (use == REACTIVE_ALWAYS || (use == REACTIVE_FOR_MISSES && way.service.cache == NO_ID)) {
        run_reactive_parts(planned, request, &way);
    }
    meter_request(planned->meter, request, way.service);
    meter_carry(planned->meter, way.tree, request->router, way.end, request->weight);
}
