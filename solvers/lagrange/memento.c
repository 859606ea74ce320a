/* Names are known by their hashes alone: a collision costs some steps, never correctness. */
#include "solvers/lagrange/memento.h"

#include <string.h>

#include "solvers/base/hash.h"

_Static_assert(TOPOLOGY_NODES_MAX <= UINT16_MAX, "routers are kept in 16 bits");

/* With less of the demand known than this, a cold start is quicker. */
#define KNOWN_SHARE_MIN 0.5

struct slot {
    uint32_t check; /* the high half of the name's hash */
    uint32_t item;  /* from 1, so that 0 is an empty slot */
};

struct memento {
    struct warm_start head;
    const struct topology *topology;
    struct routing routing;
    enum objective objective;
    bool budgeted;
    double settled_gap;

    struct slot *slots;
    size_t slot_mask;
    uint32_t cache_count;
    uint32_t *nodes;       /* by cache */
    size_t *first_request; /* by item, and one more */
    uint16_t *router;      /* by request */
    struct snapshot snapshot;
    struct layout layout;
};

static void destroy(struct warm_start *warm)
{
    struct memento *memento = (struct memento *)warm;
    topology_release(memento->topology);
    free(memento->slots);
    free(memento->nodes);
    free(memento->first_request);
    free(memento->router);
    snapshot_free(&memento->snapshot);
    layout_free(&memento->layout);
    free(memento);
}

static uint64_t hash_item(const struct instance *instance, uint32_t item)
{
    const char *name = instance->problem->contents[instance->items[item].content].name;
    return hash_bytes(name, strlen(name), 0);
}

/* The slot that has the hash, or the empty one where it belongs. */
static struct slot *find_slot(const struct memento *memento, uint64_t hash)
{
    size_t at = hash & memento->slot_mask;
    while (memento->slots[at].item != 0 && memento->slots[at].check != hash >> 32) {
        at = (at + 1) & memento->slot_mask;
    }
    return &memento->slots[at];
}

const struct warm_start *memento_new(const struct instance *instance, struct snapshot *snapshot,
                                     struct layout *layout, double settled_gap)
{
    size_t slot_count = 2;
    while (slot_count < 2 * (size_t)instance->item_count) {
        slot_count *= 2;
    }
    struct memento *memento = NEW(struct memento);
    *memento = (struct memento){
        .head.destroy = destroy,
        .topology = topology_retain(instance->problem->topology),
        .routing = instance->problem->routing,
        .objective = instance->problem->objective,
        .budgeted = instance->budget != NO_BUDGET,
        .settled_gap = settled_gap,
        .slots = NEW_ARRAY(struct slot, slot_count),
        .slot_mask = slot_count - 1,
        .cache_count = instance->cache_count,
        .nodes = mem_copy(instance->nodes, instance->cache_count, sizeof(uint32_t)),
        .first_request = NEW_ARRAY(size_t, instance->item_count + 1),
        .router = NEW_ARRAY(uint16_t, instance->request_count),
        .snapshot = *snapshot,
        .layout = *layout,
    };
    *snapshot = (struct snapshot){0};
    *layout = (struct layout){0};
    for (uint32_t i = 0; i < instance->item_count; i++) {
        uint64_t hash = hash_item(instance, i);
        *find_slot(memento, hash) = (struct slot){(uint32_t)(hash >> 32), i + 1};
        memento->first_request[i + 1] = instance->items[i].first + instance->items[i].count;
    }
    for (size_t r = 0; r < instance->request_count; r++) {
        memento->router[r] = (uint16_t)instance->clients[instance->client[r]].router;
    }
    return &memento->head;
}

struct recall {
    const struct memento *memento;
    const struct instance *instance;
    struct relaxation *relaxation;
    uint32_t *old_item;   /* by item, or NO_ID */
    uint32_t *new_node;   /* by old node, or NO_ID */
    uint32_t *new_cache;  /* by old cache, or NO_ID */
    struct share *shares; /* each item's at the place of its old ones */
    float **radius_at;    /* by worker, then by node: scratch, negative between items */
};

static void match_chunk(void *data, size_t index, unsigned worker)
{
    (void)worker;
    const struct recall *recall = data;
    struct chunk chunk = recall->instance->chunks[index];
    for (uint32_t i = chunk.start; i < chunk.end; i++) {
        recall->old_item[i] = find_slot(recall->memento, hash_item(recall->instance, i))->item - 1;
    }
}

/* Returns the share of the demand whose names are known. */
static double match_items(struct recall *recall)
{
    const struct instance *instance = recall->instance;
    workers_run(instance->workers, instance->chunk_count, match_chunk, recall);
    double known = 0;
    double all = 0;
    for (uint32_t i = 0; i < instance->item_count; i++) {
        double weight = instance->problem->contents[instance->items[i].content].weight;
        known += recall->old_item[i] != NO_ID ? weight : 0;
        all += weight;
    }
    return known / all;
}

static void match_nodes(struct recall *recall, struct pool *pool)
{
    const struct memento *memento = recall->memento;
    const struct topology *topology = recall->instance->problem->topology;
    recall->new_node = POOL_ARRAY(pool, uint32_t, memento->topology->node_count);
    for (uint32_t v = 0; v < memento->topology->node_count; v++) {
        const char *id = memento->topology->nodes[v].id;
        recall->new_node[v] = topology_find(topology, id, strlen(id));
    }
    recall->new_cache = POOL_ARRAY(pool, uint32_t, memento->cache_count);
    for (uint32_t j = 0; j < memento->cache_count; j++) {
        uint32_t node = recall->new_node[memento->nodes[j]];
        recall->new_cache[j] = node == NO_ID ? NO_ID : recall->instance->cache_of[node];
    }
}

static void recall_shares(const struct recall *recall, uint32_t item, uint32_t old)
{
    const struct snapshot *snapshot = &recall->memento->snapshot;
    struct shares shares = {recall->shares + snapshot->first_share[old], 0};
    for (size_t s = snapshot->first_share[old]; s < snapshot->first_share[old + 1]; s++) {
        struct share share = snapshot->shares.items[s];
        share.cache = recall->new_cache[share.cache];
        if (share.cache != NO_ID) {
            shares.items[shares.count++] = share;
        }
    }
    recall->relaxation->shares[item] = shares;
}

static void mark_radii(const struct recall *recall, uint32_t old, float *radius_at, bool set)
{
    const struct memento *memento = recall->memento;
    for (size_t r = memento->first_request[old]; r < memento->first_request[old + 1]; r++) {
        uint32_t node = recall->new_node[memento->router[r]];
        if (node != NO_ID) {
            radius_at[node] = set ? memento->snapshot.radius[r] : -1;
        }
    }
}

static void recall_radii(const struct recall *recall, uint32_t item, uint32_t old, float *radius_at)
{
    const struct instance *instance = recall->instance;
    size_t first = instance->items[item].first;
    mark_radii(recall, old, radius_at, true);
    for (size_t r = first; r < first + instance->items[item].count; r++) {
        float radius = radius_at[instance->clients[instance->client[r]].router];
        radius = radius < 0 ? relaxation_cover_radius(recall->relaxation, item, r) : radius;
        recall->relaxation->radius[r] = radius < instance->miss[r] ? radius : instance->miss[r];
    }
    mark_radii(recall, old, radius_at, false);
}

static void recall_chunk(void *data, size_t index, unsigned worker)
{
    const struct recall *recall = data;
    struct chunk chunk = recall->instance->chunks[index];
    for (uint32_t i = chunk.start; i < chunk.end; i++) {
        if (recall->old_item[i] != NO_ID) {
            recall_shares(recall, i, recall->old_item[i]);
            recall_radii(recall, i, recall->old_item[i], recall->radius_at[worker]);
        }
    }
}

/* Two names with one hash must not write to the same shares. */
static void forget_repeats(struct recall *recall, struct pool *pool)
{
    bool *taken = POOL_ARRAY(pool, bool, recall->memento->slot_mask);
    for (uint32_t i = 0; i < recall->instance->item_count; i++) {
        uint32_t old = recall->old_item[i];
        if (old != NO_ID) {
            recall->old_item[i] = taken[old] ? NO_ID : old;
            taken[old] = true;
        }
    }
}

static void recall_relaxation(struct recall *recall, struct pool *pool)
{
    const struct instance *instance = recall->instance;
    const struct memento *memento = recall->memento;
    uint32_t node_count = instance->problem->topology->node_count;
    recall->radius_at = POOL_ARRAY(pool, float *, workers_count(instance->workers));
    for (unsigned w = 0; w < workers_count(instance->workers); w++) {
        recall->radius_at[w] = POOL_ARRAY(pool, float, node_count);
        for (uint32_t v = 0; v < node_count; v++) {
            recall->radius_at[w][v] = -1;
        }
    }
    workers_run(instance->workers, instance->chunk_count, recall_chunk, recall);
    for (uint32_t j = 0; j < memento->cache_count; j++) {
        if (recall->new_cache[j] != NO_ID) {
            recall->relaxation->room_price[recall->new_cache[j]] = memento->snapshot.room_price[j];
        }
    }
    recall->relaxation->budget_price = memento->snapshot.budget_price;
    relaxation_resume(recall->relaxation);
}

static void recall_layout(const struct recall *recall, struct assignment *assignment)
{
    const struct layout *layout = &recall->memento->layout;
    for (uint32_t i = 0; layout->first && i < recall->instance->item_count; i++) {
        uint32_t old = recall->old_item[i];
        if (old == NO_ID) {
            continue;
        }
        for (size_t h = layout->first[old]; h < layout->first[old + 1]; h++) {
            assignment_offer(assignment, i, recall->new_cache[layout->caches.items[h]]);
        }
    }
}

static bool same_kind(const struct memento *memento, const struct instance *instance)
{
    const struct problem *problem = instance->problem;
    return memento->routing.kind == problem->routing.kind &&
           memento->routing.max_hops == problem->routing.max_hops &&
           memento->objective == problem->objective &&
           memento->topology->unit == problem->topology->unit &&
           memento->budgeted == (instance->budget != NO_BUDGET);
}

bool memento_recall(const struct warm_start *warm, struct instance *instance,
                    struct relaxation *relaxation, struct assignment *assignment,
                    double *settled_gap)
{
    const struct memento *memento = (const struct memento *)warm;
    if (!warm || warm->destroy != destroy || !same_kind(memento, instance)) {
        return false;
    }
    struct pool pool = {0};
    struct recall recall = {memento, instance, relaxation,
                            .old_item = POOL_ARRAY(&pool, uint32_t, instance->item_count)};
    bool similar = match_items(&recall) >= KNOWN_SHARE_MIN;
    if (similar) {
        recall.shares = POOL_ARRAY(&instance->pool, struct share, memento->snapshot.shares.count);
        forget_repeats(&recall, &pool);
        match_nodes(&recall, &pool);
        recall_relaxation(&recall, &pool);
        recall_layout(&recall, assignment);
        *settled_gap = memento->settled_gap;
    }
    pool_free(&pool);
    return similar;
}
