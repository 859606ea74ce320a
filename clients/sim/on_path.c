/*
 * The strategies that send a request toward its origin, stop at the first copy, and differ only in
 * which of the caches that it missed keep the content. The router where it enters is one of them.
 */
#include "clients/sim/caches.h"
#include "solvers/base/rng.h"
#include "solvers/graph/measures.h"

enum {
    PROBCACHE_TIME_WINDOW = 10
};

struct on_path {
    const struct setup *setup;
    struct meter *meter;
    struct pdr_cache **caches;
    double *betweenness; /* by node, for cl4m */
    struct rng rng;

    /* The request being served. */
    uint32_t *missed; /* the caches that it missed, from the client up */
    uint32_t missed_count;
    uint32_t server; /* NO_ID for the origin */
};

static void *start(const struct setup *setup, const char *argument, struct meter *meter,
                   struct error *err)
{
    (void)argument, (void)err;
    struct on_path *net = NEW(struct on_path);
    net->setup = setup;
    net->meter = meter;
    net->caches = caches_new(setup);
    net->rng.state = setup->policy->seed;
    net->missed = NEW_ARRAY(uint32_t, setup->network->topology->node_count);
    return net;
}

static void stop(void *state)
{
    struct on_path *net = state;
    caches_free(net->setup, net->caches);
    free(net->betweenness);
    free(net->missed);
    free(net);
}

/* Asks the first `limit` caches on the path, and meters the request. */
static inline void fetch(struct on_path *net, const struct request *request, uint32_t limit)
{
    const struct path_tree *tree = request->to_origin;
    uint32_t count = 0;
    uint32_t server = NO_ID;
    for (uint32_t node = request->router; count < limit; node = tree->next[node]) {
        if (net->caches[node]) {
            if (cache_serves(net->caches[node], request)) {
                server = node;
                break;
            }
            net->missed[count++] = node;
        }
        if (node == tree->root) {
            break;
        }
    }
    net->missed_count = count;
    net->server = server;
    bool hit = server != NO_ID;
    meter_request(net->meter, request,
                  hit ? request_hit_on_path(request, server) : request_miss(request));
    meter_carry(net->meter, tree, request->router, hit ? server : tree->root, request->weight);
}

static inline bool store(struct on_path *net, const struct request *request, uint32_t node)
{
    bool stored = cache_store(net->caches[node], request);
    meter_writes(net->meter, stored);
    return stored;
}

/* In the first cache below the server that is large enough. */
static inline bool store_one_down(struct on_path *net, const struct request *request)
{
    for (uint32_t i = net->missed_count; i-- > 0;) {
        if (store(net, request, net->missed[i])) {
            return true;
        }
    }
    return false;
}

static void serve_none(void *state, const struct request *request)
{
    fetch(state, request, 0);
}

static void serve_lce(void *state, const struct request *request)
{
    struct on_path *net = state;
    fetch(net, request, UINT32_MAX);
    for (uint32_t i = 0; i < net->missed_count; i++) {
        store(net, request, net->missed[i]);
    }
}

static void serve_lcd(void *state, const struct request *request)
{
    fetch(state, request, UINT32_MAX);
    store_one_down(state, request);
}

/* A copy with nowhere lower to go stays. */
static void serve_mcd(void *state, const struct request *request)
{
    struct on_path *net = state;
    fetch(net, request, UINT32_MAX);
    if (store_one_down(net, request) && net->server != NO_ID) {
        pdr_cache_remove(net->caches[net->server], request->key);
    }
}

static void serve_edge(void *state, const struct request *request)
{
    fetch(state, request, 1);
    store_one_down(state, request);
}

static void serve_random(void *state, const struct request *request)
{
    struct on_path *net = state;
    fetch(net, request, UINT32_MAX);
    if (net->missed_count > 0) {
        store(net, request, net->missed[rng_below(&net->rng, net->missed_count)]);
    }
}

static void *start_cl4m(const struct setup *setup, const char *argument, struct meter *meter,
                        struct error *err)
{
    const struct topology *topology = setup->network->topology;
    struct on_path *net = start(setup, argument, meter, err);
    net->betweenness = NEW_ARRAY(double, topology->node_count);
    if (!graph_centrality(topology, CENTRALITY_BETWEENNESS, (struct graph_watch){0},
                          net->betweenness, err)) {
        stop(net);
        return NULL;
    }
    return net;
}

/* Values that differ only by rounding are a tie, which the cache nearest the client wins. */
static void serve_cl4m(void *state, const struct request *request)
{
    struct on_path *net = state;
    fetch(net, request, UINT32_MAX);
    uint32_t chosen = NO_ID;
    double to_beat = -1;
    for (uint32_t i = 0; i < net->missed_count; i++) {
        if (net->betweenness[net->missed[i]] > to_beat) {
            chosen = net->missed[i];
            to_beat = net->betweenness[chosen] * (1 + 1e-12);
        }
    }
    if (chosen != NO_ID) {
        store(net, request, chosen);
    }
}

static double power(double base, uint32_t exponent)
{
    double result = 1;
    for (; exponent > 0; exponent /= 2) {
        result *= exponent % 2 ? base : 1;
        base *= base;
    }
    return result;
}

/* Each cache stores with probability N / (10 capacity) * (x / c)^c: it is the x-th below the server
 * of c caches on the way, and N is the capacity from the node above it down to the client. */
static void serve_probcache(void *state, const struct request *request)
{
    struct on_path *net = state;
    fetch(net, request, UINT32_MAX);
    const struct path_tree *tree = request->to_origin;
    uint32_t on_the_way = net->missed_count + (net->server != NO_ID);
    double from_here_down = 0;
    for (uint32_t i = 0; i < net->missed_count; i++) {
        uint32_t node = net->missed[i];
        double capacity = (double)setup_capacity(net->setup, node);
        double above =
            node == tree->root ? 0 : (double)setup_capacity(net->setup, tree->next[node]);
        from_here_down += capacity;
        double chance = (from_here_down + above) / (PROBCACHE_TIME_WINDOW * capacity) *
                        power((double)(net->missed_count - i) / on_the_way, on_the_way);
        if (rng_unit(&net->rng) < chance) {
            store(net, request, node);
        }
    }
}

static void prefetch_reads(void *state, const struct request *requests, size_t count)
{
    caches_prefetch(((struct on_path *)state)->caches, requests, count, false);
}

static void prefetch_writes(void *state, const struct request *requests, size_t count)
{
    caches_prefetch(((struct on_path *)state)->caches, requests, count, true);
}

#define ON_PATH(label, text, how)                                                                  \
    const struct strategy strategy_##label = {.name = #label,                                      \
                                              .help = (text),                                      \
                                              .start = start,                                      \
                                              .serve = serve_##label,                              \
                                              .prefetch = (how),                                   \
                                              .stop = stop}

ON_PATH(none, "no caching", NULL);
ON_PATH(lce, "leave a copy in every cache on the way back", prefetch_writes);
ON_PATH(lcd, "leave a copy in the first cache below the server", prefetch_reads);
ON_PATH(mcd, "move the copy to the first cache below the server", prefetch_reads);
ON_PATH(edge, "ask and fill only the first cache on the path", prefetch_writes);
ON_PATH(random, "leave a copy in one cache on the way back, chosen at random", prefetch_writes);
ON_PATH(probcache, "leave copies by chance, more often near the client", prefetch_reads);

const struct strategy strategy_cl4m = {
    .name = "cl4m",
    .help = "leave a copy in the most central cache on the way back",
    .start = start_cl4m,
    .serve = serve_cl4m,
    .prefetch = prefetch_reads,
    .stop = stop,
};
