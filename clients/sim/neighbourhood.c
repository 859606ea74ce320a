/*
 * The strategies in which a cache that misses may ask one neighbour, going by the Bloom summaries
 * that its neighbours sent last: PCC, and the baseline that its paper compares it with. Summaries
 * err and grow stale, so a neighbour may have nothing. The request then comes back and goes on,
 * and its cost is the mean of the two directions.
 */
#include "clients/sim/caches.h"
#include "solvers/base/rank.h"

#define FALSE_POSITIVE_RATE 0.02

enum {
    WINDOW_SLOTS = 10
};

/* At most one of `pcc` and `cache` is set. */
struct site {
    struct pdr_pcc *pcc;
    struct pdr_cache *cache;
    struct pdr_bloom *summary; /* as its neighbours have it; NULL before the first */
    uint64_t unannounced;      /* what was stored since */
    struct neighbour *peers;   /* the neighbours with a cache, cheapest first */
    uint32_t peer_count;
};

struct neighbourhood {
    const struct setup *setup;
    struct meter *meter;
    struct site *sites; /* by node */
    struct pool pool;

    /* The request being served. */
    const struct pdr_bloom **summaries; /* of the current cache's peers */
    uint32_t *missed;                   /* the caches on its path, from the client up */
    uint32_t missed_count;
    struct pdr_pcc_tags tags;
    uint32_t server; /* NO_ID for the origin */
    double extra_cost;
    double extra_hops;
};

static void list_peers(struct neighbourhood *net, uint32_t node)
{
    const struct topology *topology = net->setup->network->topology;
    const struct neighbour *neighbours = &topology->neighbours[topology->first_neighbour[node]];
    uint32_t degree = topology->first_neighbour[node + 1] - topology->first_neighbour[node];
    struct ranked *order = NEW_ARRAY(struct ranked, degree);
    struct site *site = &net->sites[node];
    for (uint32_t i = 0; i < degree; i++) {
        if (setup_capacity(net->setup, neighbours[i].node) > 0) {
            order[site->peer_count++] = (struct ranked){.value = -neighbours[i].cost, .id = i};
        }
    }
    ranked_sort(order, site->peer_count);
    site->peers = POOL_ARRAY(&net->pool, struct neighbour, site->peer_count);
    for (uint32_t i = 0; i < site->peer_count; i++) {
        site->peers[i] = neighbours[order[i].id];
    }
    free(order);
}

static struct pdr_pcc *new_pcc(const struct setup *setup, uint64_t capacity)
{
    uint64_t hotspot = (uint64_t)llround(setup->pcc_split * (double)capacity);
    return must_exist(pdr_pcc_new(&(struct pdr_pcc_options){
        .hotspot_capacity = hotspot,
        .collaborative_capacity = capacity - hotspot,
        .slots = WINDOW_SLOTS,
        .slot_requests = (setup->pcc_window + WINDOW_SLOTS - 1) / WINDOW_SLOTS,
    }));
}

static struct neighbourhood *start(const struct setup *setup, struct meter *meter, bool partitioned)
{
    uint32_t node_count = setup->network->topology->node_count;
    struct neighbourhood *net = NEW(struct neighbourhood);
    net->setup = setup;
    net->meter = meter;
    net->sites = POOL_ARRAY(&net->pool, struct site, node_count);
    net->summaries = POOL_ARRAY(&net->pool, const struct pdr_bloom *, node_count);
    net->missed = POOL_ARRAY(&net->pool, uint32_t, node_count);
    for (uint32_t v = 0; v < node_count; v++) {
        struct pdr_cache_options options = setup_cache_options(setup, v);
        if (options.capacity > 0) {
            net->sites[v].pcc = partitioned ? new_pcc(setup, options.capacity) : NULL;
            net->sites[v].cache = partitioned ? NULL : must_exist(pdr_cache_new(&options));
            list_peers(net, v);
        }
    }
    return net;
}

static void stop(void *state)
{
    struct neighbourhood *net = state;
    for (uint32_t v = 0; v < net->setup->network->topology->node_count; v++) {
        pdr_pcc_free(net->sites[v].pcc);
        pdr_cache_free(net->sites[v].cache);
        pdr_bloom_free(net->sites[v].summary);
    }
    pool_free(&net->pool);
    free(net);
}

/* The request's way up */

/* Those of the peers that are no dearer than the origin, but for the one the request came from. */
static size_t gather_summaries(struct neighbourhood *net, const struct request *request,
                               uint32_t node, uint32_t came_from)
{
    const struct site *site = &net->sites[node];
    double limit = request->to_origin->cost[node] + request->beyond + COST_EPSILON;
    size_t count = 0;
    for (; count < site->peer_count && site->peers[count].cost <= limit; count++) {
        uint32_t peer = site->peers[count].node;
        net->summaries[count] = peer == came_from ? NULL : net->sites[peer].summary;
    }
    return count;
}

/* At its true size a copy has to earn its place again. */
static void renew_short_copy(struct pdr_pcc *pcc, const struct request *request)
{
    if (cache_has_short_copy(pdr_pcc_part(pcc, PDR_PCC_HOTSPOT), request) ||
        cache_has_short_copy(pdr_pcc_part(pcc, PDR_PCC_COLLABORATIVE), request)) {
        pdr_pcc_remove(pcc, request->key);
        pdr_pcc_content(pcc, (struct pdr_item){.key = request->key, .size = request->size},
                        &(struct pdr_pcc_tags){0});
    }
}

static enum pdr_pcc_action ask(struct neighbourhood *net, const struct request *request,
                               uint32_t node, size_t summary_count, size_t *peer)
{
    struct site *site = &net->sites[node];
    if (site->pcc) {
        renew_short_copy(site->pcc, request);
        return pdr_pcc_request(site->pcc, request->key, &net->tags, net->summaries, summary_count,
                               peer);
    }
    if (cache_serves(site->cache, request)) {
        return PDR_PCC_RESPOND;
    }
    for (*peer = 0; *peer < summary_count; ++*peer) {
        if (net->summaries[*peer] && pdr_bloom_may_hold(net->summaries[*peer], request->key)) {
            return PDR_PCC_REDIRECT;
        }
    }
    return PDR_PCC_FORWARD;
}

/* Whether the peer has it. Either way the link counts once: both ways, or twice on the way up. */
static bool redirect(struct neighbourhood *net, const struct request *request,
                     const struct neighbour *peer)
{
    size_t unused;
    net->extra_cost += peer->cost;
    net->extra_hops++;
    if (ask(net, request, peer->node, 0, &unused) != PDR_PCC_RESPOND) {
        return false;
    }
    net->server = peer->node;
    meter_cross(net->meter, peer->link, request->weight);
    return true;
}

/* Whether the cache at `node`, or a peer that it asks, serves the request. */
static bool visit(struct neighbourhood *net, const struct request *request, uint32_t node,
                  uint32_t came_from)
{
    size_t index = 0;
    enum pdr_pcc_action action =
        ask(net, request, node, gather_summaries(net, request, node, came_from), &index);
    if (action == PDR_PCC_RESPOND) {
        net->server = node;
        return true;
    }
    net->missed[net->missed_count++] = node;
    if (action == PDR_PCC_REDIRECT) {
        /* To ask the next hop is to go on as usual. */
        const struct neighbour *peer = &net->sites[node].peers[index];
        if (peer->node != request->to_origin->next[node] && redirect(net, request, peer)) {
            return true;
        }
        net->tags.collaboration = false;
    }
    return false;
}

static void fetch(struct neighbourhood *net, const struct request *request)
{
    const struct path_tree *tree = request->to_origin;
    net->missed_count = 0;
    net->tags = (struct pdr_pcc_tags){0};
    net->server = NO_ID;
    net->extra_cost = net->extra_hops = 0;
    uint32_t node = request->router;
    for (uint32_t came_from = NO_ID;; came_from = node, node = tree->next[node]) {
        bool has_cache = net->sites[node].pcc || net->sites[node].cache;
        if ((has_cache && visit(net, request, node, came_from)) || node == tree->root) {
            break;
        }
    }
    struct service on_path =
        net->server == NO_ID ? request_miss(request) : request_hit_on_path(request, node);
    meter_detour(net->meter, request, net->server, on_path.cost + net->extra_cost,
                 on_path.hops + net->extra_hops);
    meter_carry(net->meter, tree, request->router, node, request->weight);
}

/* The content's way down */

static void note_stored(struct neighbourhood *net, const struct request *request, uint32_t node)
{
    struct site *site = &net->sites[node];
    meter_writes(net->meter, 1);
    site->unannounced += request->size;
    double due = net->setup->summary_lag * (double)setup_capacity(net->setup, node);
    if ((double)site->unannounced >= due) {
        pdr_bloom_free(site->summary);
        site->summary = must_exist(site->pcc ? pdr_pcc_summary(site->pcc, FALSE_POSITIVE_RATE)
                                             : pdr_cache_summary(site->cache, FALSE_POSITIVE_RATE));
        site->unannounced = 0;
    }
}

static void serve_pcc(void *state, const struct request *request)
{
    struct neighbourhood *net = state;
    fetch(net, request);
    struct pdr_item item = {.key = request->key, .size = request->size};
    for (uint32_t i = net->missed_count; i-- > 0;) {
        if (pdr_pcc_content(net->sites[net->missed[i]].pcc, item, &net->tags) != PDR_PCC_NONE) {
            note_stored(net, request, net->missed[i]);
        }
    }
}

/* By the summaries, or because the content has just come from the copy at `upstream`. */
static bool peer_has_it(const struct neighbourhood *net, uint64_t key, uint32_t node,
                        uint32_t upstream)
{
    const struct site *site = &net->sites[node];
    for (uint32_t i = 0; i < site->peer_count; i++) {
        const struct pdr_bloom *summary = net->sites[site->peers[i].node].summary;
        if (site->peers[i].node == upstream || (summary && pdr_bloom_may_hold(summary, key))) {
            return true;
        }
    }
    return false;
}

static void serve_neighbour(void *state, const struct request *request)
{
    struct neighbourhood *net = state;
    fetch(net, request);
    uint32_t upstream = net->server;
    for (uint32_t i = net->missed_count; i-- > 0;) {
        uint32_t node = net->missed[i];
        if (!peer_has_it(net, request->key, node, upstream) &&
            cache_store(net->sites[node].cache, request)) {
            note_stored(net, request, node);
            upstream = node;
        }
    }
}

static void *start_pcc(const struct setup *setup, const char *argument, struct meter *meter,
                       struct error *err)
{
    (void)argument, (void)err;
    return start(setup, meter, true);
}

static void *start_neighbour(const struct setup *setup, const char *argument, struct meter *meter,
                             struct error *err)
{
    (void)argument, (void)err;
    return start(setup, meter, false);
}

const struct strategy strategy_pcc = {
    .name = "pcc",
    .help = "a hotspot and a collaborative partition, filled by popularity; neighbours are asked",
    .start = start_pcc,
    .serve = serve_pcc,
    .stop = stop,
};

const struct strategy strategy_neighbour = {
    .name = "neighbour",
    .help = "ask the neighbours too, and store only what none of them has",
    .start = start_neighbour,
    .serve = serve_neighbour,
    .stop = stop,
};
