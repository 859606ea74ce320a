/* Nearest-replica routing, idealised: every router knows at once what every cache holds. */
#include "clients/sim/caches.h"
#include "clients/sim/directory.h"

struct site {
    struct pdr_cache *cache; /* or NULL */
    struct directory *copies;
    uint32_t node;
};

struct nrr {
    const struct network *network;
    struct meter *meter;
    struct routing routing;
    struct directory copies;
    struct site *sites; /* by node */
};

static void forget_copy(void *data, const struct pdr_item *item)
{
    struct site *site = data;
    directory_remove(site->copies, item->key, site->node);
}

static void *start(const struct setup *setup, const char *argument, struct meter *meter,
                   struct error *err)
{
    (void)argument, (void)err;
    uint32_t node_count = setup->network->topology->node_count;
    struct nrr *net = NEW(struct nrr);
    net->network = setup->network;
    net->meter = meter;
    net->routing = (struct routing){ROUTING_NEAREST, policy_routing(setup->policy).max_hops};
    net->sites = NEW_ARRAY(struct site, node_count);
    for (uint32_t v = 0; v < node_count; v++) {
        struct pdr_cache_options options = setup_cache_options(setup, v);
        options.evicted = forget_copy;
        options.data = &net->sites[v];
        net->sites[v] = (struct site){
            options.capacity > 0 ? must_exist(pdr_cache_new(&options)) : NULL, &net->copies, v};
    }
    return net;
}

static void stop(void *state)
{
    struct nrr *net = state;
    for (uint32_t v = 0; v < net->network->topology->node_count; v++) {
        pdr_cache_free(net->sites[v].cache);
    }
    directory_free(&net->copies);
    free(net->sites);
    free(net);
}

/* A cache on the way may hold the content already, if links that cost nothing made a tie. */
static void leave_copy(struct nrr *net, const struct request *request, uint32_t node)
{
    struct pdr_cache *cache = net->sites[node].cache;
    if (cache && !pdr_cache_get(cache, request->key) && cache_store(cache, request)) {
        directory_add(&net->copies, request->key, node);
        meter_writes(net->meter, 1);
    }
}

static struct service find_server(struct nrr *net, const struct request *request)
{
    for (;;) {
        struct holders holders = directory_find(&net->copies, request->key);
        struct service service = network_serve(net->network, net->routing, request->router,
                                               request->origin, holders.nodes, holders.count);
        if (service.cache == NO_ID || cache_serves(net->sites[service.cache].cache, request)) {
            return service;
        }
        /* The content has outgrown that cache. */
        pdr_cache_remove(net->sites[service.cache].cache, request->key);
        directory_remove(&net->copies, request->key, service.cache);
    }
}

static void serve(void *state, const struct request *request)
{
    struct nrr *net = state;
    struct service service = find_server(net, request);
    const struct path_tree *tree = service.cache == NO_ID
                                       ? request->to_origin
                                       : paths_toward(net->network->paths, service.cache);
    meter_request(net->meter, request, service);
    meter_carry(net->meter, tree, request->router, tree->root, request->weight);
    for (uint32_t node = request->router; node != tree->root; node = tree->next[node]) {
        leave_copy(net, request, node);
    }
    if (service.cache == NO_ID) {
        leave_copy(net, request, tree->root);
    }
}

const struct strategy strategy_nrr = {
    .name = "nrr",
    .help = "go to the cheapest copy anywhere, and leave copies on the way back",
    .start = start,
    .serve = serve,
    .stop = stop,
};
