/*
 * Hash routing: a name belongs to one cache, and its requests go there first. The caches that can
 * reach the name's origin divide the names among them in proportion to their capacities.
 */
#include <string.h>

#include "clients/sim/caches.h"

/* The longest branch that hash-hybrid sends a copy along, as a share of the diameter. */
#define STRETCH_MAX 0.2

struct share {
    double end; /* the capacity of this cache and all before it */
    uint32_t node;
};

struct shares {
    struct share *items; /* NULL until needed */
    uint32_t count;
};

struct hashing {
    const struct setup *setup;
    struct meter *meter;
    struct pdr_cache **caches;
    struct shares *shares; /* by origin's node */
    double branch_limit;   /* in hops */
    struct pool pool;
};

static void *start(const struct setup *setup, const char *argument, struct meter *meter,
                   struct error *err)
{
    (void)argument, (void)err;
    struct hashing *net = NEW(struct hashing);
    net->setup = setup;
    net->meter = meter;
    net->caches = caches_new(setup);
    net->shares = POOL_ARRAY(&net->pool, struct shares, setup->network->topology->node_count);
    return net;
}

static void stop(void *state)
{
    struct hashing *net = state;
    caches_free(net->setup, net->caches);
    pool_free(&net->pool);
    free(net);
}

/* In the order of the nodes' ids, so that a name has one owner whichever of its origins is asked.
 */
static struct shares divide_names(struct hashing *net, const struct path_tree *to_origin)
{
    const struct topology *topology = net->setup->network->topology;
    struct shares shares = {POOL_ARRAY(&net->pool, struct share, topology->node_count), 0};
    for (uint32_t v = 0; v < topology->node_count; v++) {
        shares.items[topology->id_rank[v]].node = v;
    }
    double total = 0;
    for (uint32_t rank = 0; rank < topology->node_count; rank++) {
        uint32_t node = shares.items[rank].node;
        if (net->caches[node] && isfinite(to_origin->cost[node])) {
            total += (double)setup_capacity(net->setup, node);
            shares.items[shares.count++] = (struct share){total, node};
        }
    }
    return shares;
}

/* The paths toward the name's cache; NULL if the request can reach none. */
static const struct path_tree *find_owner(struct hashing *net, const struct request *request)
{
    struct shares *shares = &net->shares[request->to_origin->root];
    if (!shares->items) {
        *shares = divide_names(net, request->to_origin);
    }
    if (shares->count == 0) {
        return NULL;
    }
    double point = (double)(request->key >> 11) * 0x1p-53 * shares->items[shares->count - 1].end;
    const struct share *first = shares->items;
    for (uint32_t count = shares->count; count > 1; count -= count / 2) {
        first += first[count / 2 - 1].end <= point ? count / 2 : 0;
    }
    const struct path_tree *tree = paths_toward(net->setup->network->paths, first->node);
    return isfinite(tree->cost[request->router]) ? tree : NULL;
}

/* Serves the request unless it misses at its cache; then returns the paths toward that cache. */
static const struct path_tree *ask_owner(struct hashing *net, const struct request *request)
{
    const struct path_tree *tree = find_owner(net, request);
    uint32_t router = request->router;
    if (!tree) {
        tree = request->to_origin;
        meter_request(net->meter, request, request_miss(request));
    } else if (cache_serves(net->caches[tree->root], request)) {
        meter_request(net->meter, request,
                      (struct service){tree->root, tree->hops[router], tree->cost[router]});
    } else {
        return tree;
    }
    meter_carry(net->meter, tree, router, tree->root, request->weight);
    return NULL;
}

static struct service miss_by_way_of(const struct path_tree *to_cache,
                                     const struct request *request)
{
    const struct path_tree *to_origin = request->to_origin;
    return (struct service){
        NO_ID, to_cache->hops[request->router] + to_origin->hops[to_cache->root],
        to_cache->cost[request->router] + to_origin->cost[to_cache->root] + request->beyond};
}

static void serve_hash(void *state, const struct request *request)
{
    struct hashing *net = state;
    const struct path_tree *to_cache = ask_owner(net, request);
    if (!to_cache) {
        return;
    }
    uint32_t cache = to_cache->root;
    meter_request(net->meter, request, miss_by_way_of(to_cache, request));
    meter_carry(net->meter, request->to_origin, cache, request->to_origin->root, request->weight);
    meter_carry(net->meter, to_cache, request->router, cache, request->weight);
    meter_writes(net->meter, cache_store(net->caches[cache], request));
}

/* The most hops from `node` to one that it is connected to. The two arrays are scratch. */
static uint32_t eccentricity(const struct topology *topology, uint32_t node, uint32_t *hops,
                             uint32_t *queue)
{
    memset(hops, 0xFF, topology->node_count * sizeof *hops);
    hops[node] = 0;
    queue[0] = node;
    for (uint32_t head = 0, tail = 1; head < tail; head++) {
        node = queue[head];
        for (uint32_t i = topology->first_neighbour[node]; i < topology->first_neighbour[node + 1];
             i++) {
            uint32_t next = topology->neighbours[i].node;
            if (hops[next] == UINT32_MAX) {
                hops[next] = hops[node] + 1;
                queue[tail++] = next;
            }
        }
    }
    return hops[node];
}

static void *start_hybrid(const struct setup *setup, const char *argument, struct meter *meter,
                          struct error *err)
{
    const struct topology *topology = setup->network->topology;
    struct hashing *net = start(setup, argument, meter, err);
    uint32_t *hops = POOL_ARRAY(&net->pool, uint32_t, topology->node_count);
    uint32_t *queue = POOL_ARRAY(&net->pool, uint32_t, topology->node_count);
    double diameter = 0;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        diameter = fmax(diameter, eccentricity(topology, v, hops, queue));
    }
    net->branch_limit = STRETCH_MAX * diameter - COST_EPSILON;
    return net;
}

/* Where the paths of two nodes toward the root meet. */
static uint32_t fork_of(const struct path_tree *tree, uint32_t a, uint32_t b)
{
    while (a != b) {
        if (tree->hops[a] > tree->hops[b]) {
            a = tree->next[a];
        } else {
            b = tree->next[b];
        }
    }
    return a;
}

static void serve_hybrid(void *state, const struct request *request)
{
    struct hashing *net = state;
    const struct path_tree *to_cache = ask_owner(net, request);
    if (!to_cache) {
        return;
    }
    const struct path_tree *tree = request->to_origin;
    struct service there = miss_by_way_of(to_cache, request);
    struct service back = request_miss(request);
    meter_detour(net->meter, request, NO_ID, (there.cost + back.cost) / 2,
                 (there.hops + back.hops) / 2.0);
    meter_carry(net->meter, tree, request->router, tree->root, request->weight);

    uint32_t cache = to_cache->root;
    uint32_t fork = fork_of(tree, cache, request->router);
    bool near = fork == cache || tree->hops[cache] - tree->hops[fork] < net->branch_limit;
    if (near && cache_store(net->caches[cache], request)) {
        meter_writes(net->meter, 1);
        meter_carry(net->meter, tree, cache, fork, request->weight);
    }
}

const struct strategy strategy_hash = {
    .name = "hash",
    .help = "the name picks one cache, which every request and reply passes",
    .start = start,
    .serve = serve_hash,
    .stop = stop,
};

const struct strategy strategy_hash_hybrid = {
    .name = "hash-hybrid",
    .help = "as hash, but a miss returns directly and is stored only if it passes nearby",
    .start = start_hybrid,
    .serve = serve_hybrid,
    .stop = stop,
};
