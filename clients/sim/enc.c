/*
 * On-path caching steered by the expected number of copies. A plan tells the origins how many
 * copies each content deserves, and nothing of where: the routers divide that number among their
 * ports as the content travels down.
 */
#include "clients/sim/caches.h"
#include "clients/sim/foresight.h"

/* A cache that the request missed, and the port that the content leaves it by. */
struct step {
    uint32_t node;
    uint32_t port;
};

struct enc_network {
    const struct setup *setup;
    struct meter *meter;
    enum pdr_enc_strategy strategy;
    struct pdr_cache *copies; /* the origins' table: each key's copies, as its value */
    struct pdr_cache **caches;
    struct pdr_enc **routers; /* by node; NULL where there is no cache */
    struct step *uplinks; /* by node: the neighbour last asked from it, and by which of its ports */
    struct step *steps;
};

static struct pdr_cache *count_copies(const struct plan *plan)
{
    struct pdr_cache *copies =
        must_exist(pdr_cache_new(&(struct pdr_cache_options){.capacity = UINT64_MAX}));
    for (uint32_t name = 0; name < plan->name_count; name++) {
        uint64_t key = pdr_key(names_text(plan->names, name), names_length(plan->names, name));
        if (plan_copies(plan, name) > 0 &&
            !pdr_cache_put(copies, (struct pdr_item){key, 1, plan_copies(plan, name)})) {
            must_exist(NULL);
        }
    }
    return copies;
}

/* A router has a port for each neighbour, and a last one for its own clients. */
static uint32_t client_port(const struct topology *topology, uint32_t node)
{
    return topology->first_neighbour[node + 1] - topology->first_neighbour[node];
}

static uint32_t port_toward(const struct topology *topology, uint32_t node, uint32_t neighbour)
{
    const struct neighbour *neighbours = &topology->neighbours[topology->first_neighbour[node]];
    uint32_t port = 0;
    while (neighbours[port].node != neighbour) {
        port++;
    }
    return port;
}

static void *start(const struct setup *setup, const char *solver, struct meter *meter,
                   enum pdr_enc_strategy strategy, struct error *err)
{
    const struct topology *topology = setup->network->topology;
    const struct plan *plan = foresight_plan(setup, solver ? solver : "lam", ROUTING_ON_PATH, err);
    if (!plan) {
        return NULL;
    }
    struct enc_network *net = NEW(struct enc_network);
    *net = (struct enc_network){
        .setup = setup,
        .meter = meter,
        .strategy = strategy,
        .copies = count_copies(plan),
        .caches = caches_new(setup),
        .routers = NEW_ARRAY(struct pdr_enc *, topology->node_count),
        .uplinks = NEW_ARRAY(struct step, topology->node_count),
        .steps = NEW_ARRAY(struct step, topology->node_count),
    };
    plan_release(plan);
    for (uint32_t v = 0; v < topology->node_count; v++) {
        net->uplinks[v].node = NO_ID;
        if (net->caches[v]) {
            net->routers[v] =
                must_exist(pdr_enc_new(net->caches[v], strategy, client_port(topology, v) + 1));
        }
    }
    return net;
}

static void stop(void *state)
{
    struct enc_network *net = state;
    for (uint32_t v = 0; v < net->setup->network->topology->node_count; v++) {
        pdr_enc_free(net->routers[v]);
    }
    caches_free(net->setup, net->caches);
    pdr_cache_free(net->copies);
    free(net->routers);
    free(net->uplinks);
    free(net->steps);
    free(net);
}

/* `below` is the neighbour that the request comes from, or NO_ID for a client. */
static uint32_t arrival_port(struct enc_network *net, uint32_t node, uint32_t below)
{
    const struct topology *topology = net->setup->network->topology;
    if (below == NO_ID) {
        return client_port(topology, node);
    }
    if (net->uplinks[below].node != node) {
        net->uplinks[below] = (struct step){node, port_toward(topology, node, below)};
    }
    return net->uplinks[below].port;
}

/* Meters the request, and returns the field that its content starts with. */
static struct pdr_enc_field fetch(struct enc_network *net, const struct request *request,
                                  uint32_t *step_count)
{
    const struct path_tree *tree = request->to_origin;
    struct pdr_enc_field field;
    for (uint32_t node = request->router, below = NO_ID; below != tree->root;
         below = node, node = tree->next[node]) {
        if (!net->routers[node]) {
            continue;
        }
        uint32_t port = arrival_port(net, node, below);
        if (cache_has_short_copy(net->caches[node], request) &&
            !cache_serves(net->caches[node], request)) {
            pdr_cache_remove(net->caches[node], request->key);
        }
        if (pdr_enc_request(net->routers[node], request->key, port, &field)) {
            meter_request(net->meter, request, request_hit_on_path(request, node));
            meter_carry(net->meter, tree, request->router, node, request->weight);
            return field;
        }
        net->steps[(*step_count)++] = (struct step){node, port};
    }
    meter_request(net->meter, request, request_miss(request));
    meter_carry(net->meter, tree, request->router, tree->root, request->weight);
    const struct pdr_item *planned = pdr_cache_peek(net->copies, request->key);
    return pdr_enc_at_origin(net->strategy, planned ? planned->value : 0);
}

static void serve(void *state, const struct request *request)
{
    struct enc_network *net = state;
    uint32_t step_count = 0;
    struct pdr_enc_field field = fetch(net, request, &step_count);
    while (field.cache && step_count > 0) {
        struct step step = net->steps[--step_count];
        meter_writes(net->meter, pdr_enc_content(net->routers[step.node], request->key,
                                                 request->size, step.port, &field));
    }
}

static void prefetch(void *state, const struct request *requests, size_t count)
{
    const struct enc_network *net = state;
    caches_prefetch(net->caches, requests, count, false);
    struct pdr_lookup lookups[BURST];
    for (size_t i = 0; i < count; i++) {
        lookups[i] = (struct pdr_lookup){net->copies, requests[i].key};
    }
    pdr_cache_prefetch(lookups, count, false);
}

static void *start_lcd(const struct setup *setup, const char *solver, struct meter *meter,
                       struct error *err)
{
    return start(setup, solver, meter, PDR_ENC_LCD, err);
}

static void *start_lce(const struct setup *setup, const char *solver, struct meter *meter,
                       struct error *err)
{
    return start(setup, solver, meter, PDR_ENC_LCE, err);
}

const struct strategy strategy_enc_lcd = {
    .name = "enc-lcd",
    .help = "lcd, within the copies that lam gives each content",
    .takes_solver = true,
    .knows_future = true,
    .start = start_lcd,
    .serve = serve,
    .prefetch = prefetch,
    .stop = stop,
};

const struct strategy strategy_enc_lce = {
    .name = "enc-lce",
    .help = "lce, within the copies that lam gives each content",
    .takes_solver = true,
    .knows_future = true,
    .start = start_lce,
    .serve = serve,
    .prefetch = prefetch,
    .stop = stop,
};
