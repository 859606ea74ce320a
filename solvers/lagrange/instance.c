#include "solvers/lagrange/instance.h"

#include <string.h>

#include "solvers/base/rank.h"
#include "solvers/lagrange/surcharges.h"

enum {
    /* A pass over a row costs about as much as a walk over this share of its caches. */
    CACHES_PER_STOP = 32,
    CHUNKS_MAX = 64,
    CHUNK_REQUESTS_MIN = 1500,
    SECTION_ENTRIES = 2000,
};

/* Keeps products of weights and costs clear of the slow subnormal numbers. */
#define WEIGHT_MIN 1e-18

/* A run of contents that one thread turns into items. Its items and requests are written where
 * its contents and entries start, and moved up once it is known how many came before them. */
struct section {
    _Alignas(64) uint32_t first_content;
    uint32_t end_content;
    size_t first_entry;
    uint32_t item_count;
    size_t request_count;
    double base_cost;
    double saving_max;
    double weight;
};

struct compiler {
    struct instance *instance;
    struct placement *pinned;
    uint32_t **client_of; /* by origin (under nearest routing, the first stands for all), router */
    VECTOR(struct entry) examples; /* by client */
    double *cheapest;              /* by client */
    struct stop *stops;            /* under nearest routing, stops_max for each client */
    uint32_t stops_max;
    uint64_t largest_room;
    struct section *sections;
    struct pool pool;
};

static void list_caches(struct compiler *compiler)
{
    struct instance *instance = compiler->instance;
    const struct problem *problem = instance->problem;
    instance->nodes = POOL_ARRAY(&instance->pool, uint32_t, problem->cache_count);
    instance->room = POOL_ARRAY(&instance->pool, uint64_t, problem->cache_count);
    instance->cache_of = POOL_ARRAY(&instance->pool, uint32_t, problem->topology->node_count);
    memset(instance->cache_of, 0xFF, problem->topology->node_count * sizeof(uint32_t));
    double total_room = 0;
    for (uint32_t i = 0; i < problem->cache_count; i++) {
        uint32_t node = problem->caches[i];
        uint64_t space = placement_space(compiler->pinned, node);
        if (space > 0) {
            instance->cache_of[node] = instance->cache_count;
            instance->nodes[instance->cache_count] = node;
            instance->room[instance->cache_count++] = space;
            total_room += (double)space;
            compiler->largest_room =
                space > compiler->largest_room ? space : compiler->largest_room;
        }
    }
    instance->width = (instance->cache_count + ROW_PADDING - 1) / ROW_PADDING * ROW_PADDING;
    uint64_t left = problem->budget - compiler->pinned->total_used;
    instance->budget = problem->budget != NO_BUDGET && (double)left < total_room ? left : NO_BUDGET;
}

static uint32_t client_for(struct compiler *compiler, const struct entry *entry)
{
    const struct problem *problem = compiler->instance->problem;
    uint32_t **by_router =
        &compiler->client_of[problem->routing.kind == ROUTING_ON_PATH ? entry->origin : 0];
    if (!*by_router) {
        *by_router = POOL_ARRAY(&compiler->pool, uint32_t, problem->topology->node_count);
    }
    uint32_t *number = &(*by_router)[entry->router]; /* from 1, so that 0 is none yet */
    if (*number == 0) {
        VECTOR_PUSH(&compiler->examples, *entry);
        *number = (uint32_t)compiler->examples.count;
    }
    return *number - 1;
}

static void survey_path(struct compiler *compiler, uint32_t index)
{
    struct instance *instance = compiler->instance;
    const struct entry *entry = &compiler->examples.items[index];
    const struct path_tree *tree = entry_tree(instance->problem, entry);
    struct stop *stops = POOL_ARRAY(&instance->pool, struct stop, tree->hops[entry->router] + 1);
    uint32_t count = 0;
    compiler->cheapest[index] = INFINITY;
    for (uint32_t node = entry->router;; node = tree->next[node]) {
        if (instance->cache_of[node] != NO_ID) {
            double cost = fmax(0, tree->cost[entry->router] - tree->cost[node]);
            stops[count++] = (struct stop){float_below(cost), instance->cache_of[node]};
            compiler->cheapest[index] = fmin(compiler->cheapest[index], cost);
        }
        if (node == tree->root) {
            break;
        }
    }
    instance->clients[index] = (struct client){stops, count, UNREACHABLE, entry->router};
}

static void survey_row(void *data, size_t index, unsigned worker)
{
    (void)worker;
    struct compiler *compiler = data;
    const struct instance *instance = compiler->instance;
    const struct problem *problem = instance->problem;
    uint32_t router = compiler->examples.items[index].router;
    float *row = instance->matrix + index * instance->width;
    struct ranked *usable = NEW_ARRAY(struct ranked, instance->cache_count);
    uint32_t count = 0;
    double cheapest = INFINITY;
    for (uint32_t j = 0; j < instance->width; j++) {
        row[j] = UNREACHABLE;
    }
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        const struct path_tree *tree = problem->toward[instance->nodes[j]];
        double cost = tree->cost[router];
        if (cost < INFINITY && tree->hops[router] <= problem->routing.max_hops) {
            row[j] = float_below(cost);
            usable[count++] = (struct ranked){.value = -row[j], .id = j};
            cheapest = cost < cheapest ? cost : cheapest;
        }
    }
    uint32_t listed = count < compiler->stops_max ? count : compiler->stops_max;
    ranked_select(usable, count, listed + 1);
    ranked_sort(usable, listed < count ? listed + 1 : count);
    struct stop *stops = compiler->stops + index * compiler->stops_max;
    for (uint32_t i = 0; i < listed; i++) {
        stops[i] = (struct stop){row[usable[i].id], usable[i].id};
    }
    float horizon = listed < count ? row[usable[listed].id] : UNREACHABLE;
    instance->clients[index] = (struct client){stops, listed, horizon, router};
    compiler->cheapest[index] = cheapest;
    free(usable);
}

static void list_clients(struct compiler *compiler)
{
    struct instance *instance = compiler->instance;
    const struct problem *problem = instance->problem;
    compiler->client_of = POOL_ARRAY(&compiler->pool, uint32_t *, problem->topology->origin_count);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t e = 0; e < problem->contents[c].entry_count; e++) {
            client_for(compiler, &problem->contents[c].entries[e]);
        }
    }
    size_t count = compiler->examples.count;
    instance->client_count = (uint32_t)count;
    instance->clients = POOL_ARRAY(&instance->pool, struct client, count);
    compiler->cheapest = POOL_ARRAY(&compiler->pool, double, count);
    if (problem->routing.kind == ROUTING_ON_PATH) {
        for (uint32_t i = 0; i < count; i++) {
            survey_path(compiler, i);
        }
        return;
    }
    compiler->stops_max = instance->width > 2 * ROW_PADDING ? instance->width / CACHES_PER_STOP : 0;
    compiler->stops = POOL_ARRAY(&instance->pool, struct stop, count * compiler->stops_max);
    instance->matrix = POOL_ARRAY(&instance->pool, float, count * instance->width);
    workers_run(instance->workers, count, survey_row, compiler);
}

static void add_item(struct compiler *compiler, struct section *section, uint32_t content)
{
    const struct instance *instance = compiler->instance;
    const struct problem *problem = instance->problem;
    const struct content *given = &problem->contents[content];
    const struct holders *pins = &compiler->pinned->holders[content];
    bool placeable = given->size > 0 && given->size <= compiler->largest_room;
    size_t first = section->first_entry + section->request_count;
    size_t at = first;
    for (const struct entry *entry = given->entries; entry < given->entries + given->entry_count;
         entry++) {
        double miss = entry_miss_cost(problem, entry);
        for (uint32_t i = 0; i < pins->count; i++) {
            miss = fmin(miss, entry_cost(problem, entry, pins->nodes[i]));
        }
        double weight = entry->weight / problem->total_weight;
        section->base_cost += weight * miss;
        uint32_t client = client_for(compiler, entry);
        if (placeable && compiler->cheapest[client] < miss * (1 - ROUNDING_SHADE / 2)) {
            section->saving_max += weight * (miss - compiler->cheapest[client]);
            instance->client[at] = client;
            instance->weight[at] = float_above(weight > WEIGHT_MIN ? weight : WEIGHT_MIN);
            section->weight += instance->weight[at];
            instance->miss[at++] = float_above(miss);
        }
    }
    if (at > first) {
        instance->items[section->first_content + section->item_count++] =
            (struct item){first, (uint32_t)(at - first), content, float_below((double)given->size)};
        section->request_count += at - first;
    }
}

static void fill_section(void *data, size_t index, unsigned worker)
{
    (void)worker;
    struct compiler *compiler = data;
    struct section *section = &compiler->sections[index];
    for (uint32_t c = section->first_content; c < section->end_content; c++) {
        add_item(compiler, section, c);
    }
}

static void join_section(struct instance *instance, const struct section *section)
{
    size_t to = instance->request_count;
    size_t from = section->first_entry;
    size_t count = section->request_count;
    memmove(instance->client + to, instance->client + from, count * sizeof *instance->client);
    memmove(instance->weight + to, instance->weight + from, count * sizeof *instance->weight);
    memmove(instance->miss + to, instance->miss + from, count * sizeof *instance->miss);
    for (uint32_t i = 0; i < section->item_count; i++) {
        struct item item = instance->items[section->first_content + i];
        item.first -= from - to;
        instance->items[instance->item_count++] = item;
    }
    instance->request_count += count;
    instance->base_cost += section->base_cost;
    instance->saving_max += section->saving_max;
}

/* Returns how many there are. */
static size_t split_into_sections(struct compiler *compiler)
{
    const struct problem *problem = compiler->instance->problem;
    size_t most = problem->entry_count / SECTION_ENTRIES + 1;
    compiler->sections = POOL_ARRAY(&compiler->pool, struct section, most);
    size_t count = 0;
    size_t entry = 0;
    for (uint32_t c = 0; c < problem->content_count; count++) {
        struct section *section = &compiler->sections[count];
        *section = (struct section){.first_content = c, .first_entry = entry};
        while (c < problem->content_count && entry < section->first_entry + SECTION_ENTRIES) {
            entry += problem->contents[c++].entry_count;
        }
        section->end_content = c;
    }
    return count;
}

static void list_items(struct compiler *compiler)
{
    struct instance *instance = compiler->instance;
    const struct problem *problem = instance->problem;
    instance->items = POOL_ARRAY(&instance->pool, struct item, problem->content_count);
    instance->client = POOL_ARRAY(&instance->pool, uint32_t, problem->entry_count);
    instance->weight = POOL_ARRAY(&instance->pool, float, problem->entry_count);
    instance->miss = POOL_ARRAY(&instance->pool, float, problem->entry_count);
    size_t count = split_into_sections(compiler);
    workers_run(instance->workers, count, fill_section, compiler);
    double weight = 0;
    for (size_t i = 0; i < count; i++) {
        join_section(instance, &compiler->sections[i]);
        weight += compiler->sections[i].weight;
    }
    instance->cost_scale = weight > 0 ? (float)(instance->saving_max / weight) : 1;
}

/* The split depends on the problem alone, so sums round the same with any number of threads. */
static void split_into_chunks(struct instance *instance)
{
    /* An item costs about as much as this many of its requests. */
    const size_t overhead = 3;
    size_t target = (instance->request_count + overhead * instance->item_count) / CHUNKS_MAX + 1;
    target = target > CHUNK_REQUESTS_MIN ? target : CHUNK_REQUESTS_MIN;
    instance->chunks = POOL_ARRAY(&instance->pool, struct chunk, CHUNKS_MAX);
    for (uint32_t i = 0; i < instance->item_count;) {
        uint32_t start = i;
        for (size_t work = 0; i < instance->item_count && work < target; i++) {
            work += instance->items[i].count + overhead;
        }
        instance->chunks[instance->chunk_count++] = (struct chunk){start, i};
    }
}

void instance_init(struct instance *instance, const struct problem *problem,
                   const struct solver_context *context, const struct kernels *kernels)
{
    *instance = (struct instance){
        .problem = problem,
        .context = context,
        .fills = context->fills && context->fills->weight > 0 ? context->fills : NULL,
        .kernels = kernels,
        .workers = context->workers,
    };
    struct compiler compiler = {.instance = instance, .pinned = placement_new(problem)};
    list_caches(&compiler);
    list_clients(&compiler);
    list_items(&compiler);
    split_into_chunks(instance);
    surcharges_prepare(instance);
    if (instance->fills) {
        instance->base_cost += fills_mean_cost(instance->fills, compiler.pinned);
    }
    placement_free(compiler.pinned);
    free(compiler.examples.items);
    pool_free(&compiler.pool);
}

void instance_free(struct instance *instance)
{
    pool_free(&instance->pool);
}
