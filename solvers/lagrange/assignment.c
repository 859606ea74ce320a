#include "solvers/lagrange/assignment.h"

#include <assert.h>
#include <string.h>

#include "solvers/lagrange/surcharges.h"

void assignment_init(struct assignment *assignment, struct instance *instance,
                     struct appraiser *appraisers)
{
    struct pool *pool = &instance->pool;
    *assignment = (struct assignment){
        .instance = instance,
        .appraisers = appraisers,
        .held = POOL_ARRAY(pool, struct holdings, instance->item_count),
        .saving = POOL_ARRAY(pool, double, instance->item_count),
        .paid = POOL_ARRAY(pool, float, instance->request_count),
        .used = POOL_ARRAY(pool, uint64_t, instance->cache_count),
    };
    assignment_clear(assignment);
}

void assignment_free(struct assignment *assignment)
{
    for (uint32_t i = 0; i < assignment->instance->item_count; i++) {
        free(assignment->held[i].items);
    }
}

void assignment_clear(struct assignment *assignment)
{
    const struct instance *instance = assignment->instance;
    for (uint32_t i = 0; i < instance->item_count; i++) {
        assignment->held[i].count = 0;
        assignment->held[i].changes = 1;
    }
    memset(assignment->used, 0, instance->cache_count * sizeof *assignment->used);
    assignment->total_used = 0;
}

void assignment_add(struct assignment *assignment, uint32_t item, uint32_t cache)
{
    struct holdings *held = &assignment->held[item];
    if (held->count == held->room) {
        held->room = 2 * held->room + 3;
        held->items = mem_resize(held->items, held->room, sizeof *held->items);
    }
    held->items[held->count++] = (struct holding){.cache = cache};
    held->changes++;
    uint64_t size = item_size(assignment->instance, item);
    assignment->used[cache] += size;
    assignment->total_used += size;
}

void assignment_offer(struct assignment *assignment, uint32_t item, uint32_t cache)
{
    const struct instance *instance = assignment->instance;
    if (cache != NO_ID && item_size(instance, item) <= instance->room[cache] &&
        !problem_excludes(instance->problem, instance->items[item].content,
                          instance->nodes[cache])) {
        assignment_add(assignment, item, cache);
    }
}

void assignment_drop(struct assignment *assignment, uint32_t item, uint32_t cache)
{
    struct holdings *held = &assignment->held[item];
    const struct holding *found = assignment_find(assignment, item, cache);
    assert(found);
    held->items[found - held->items] = held->items[--held->count];
    held->changes++;
    uint64_t size = item_size(assignment->instance, item);
    assignment->used[cache] -= size;
    assignment->total_used -= size;
}

/* A request's two cheapest sources, the origin among them. */
struct sources {
    float first;
    float second;
    uint32_t cache; /* of the first; any cache if that is the origin, for then both cost the same */
};

static inline void offer_source(struct sources *sources, float cost, uint32_t cache)
{
    float loser = cost > sources->first ? cost : sources->first;
    sources->second = loser < sources->second ? loser : sources->second;
    sources->cache = cost < sources->first ? cache : sources->cache;
    sources->first = cost < sources->first ? cost : sources->first;
}

/* False if the client's stops end before the answer is known. */
static bool sources_by_stops(const struct client *client, const float *is_held,
                             struct sources *sources)
{
    const struct stop *end = client->stops + client->stop_count;
    for (const struct stop *stop = client->stops; stop < end; stop++) {
        if (stop->cost >= sources->second) {
            return true;
        }
        if (is_held[stop->cache] > 0) {
            offer_source(sources, stop->cost, stop->cache);
        }
    }
    return sources->second <= client->horizon;
}

static struct sources find_sources(const struct instance *instance, const struct holdings *held,
                                   const float *is_held, size_t request)
{
    const struct sources origin = {instance->miss[request], instance->miss[request], 0};
    uint32_t client = instance->client[request];
    struct sources sources = origin;
    if (instance_walks(instance, held->count) &&
        sources_by_stops(&instance->clients[client], is_held, &sources)) {
        return sources;
    }
    sources = origin;
    const float *costs = instance->matrix + (size_t)client * instance->width;
    for (uint32_t h = 0; h < held->count; h++) {
        offer_source(&sources, costs[held->items[h].cache], held->items[h].cache);
    }
    return sources;
}

void assignment_assess_item(struct assignment *assignment, struct appraiser *appraiser,
                            uint32_t item)
{
    const struct instance *instance = assignment->instance;
    size_t first = instance->items[item].first;
    size_t count = instance->items[item].count;
    struct holdings *held = &assignment->held[item];
    held->changes = 0;
    if (held->count == 0) {
        memcpy(assignment->paid + first, instance->miss + first, count * sizeof(float));
        assignment->saving[item] = 0;
        return;
    }
    float *loss = appraiser->spare;
    for (uint32_t h = 0; h < held->count; h++) {
        appraiser->amount[held->items[h].cache] = 1;
        loss[held->items[h].cache] = 0;
    }
    double saving = 0;
    for (size_t r = first; r < first + count; r++) {
        struct sources sources = find_sources(instance, held, appraiser->amount, r);
        assignment->paid[r] = sources.first;
        loss[sources.cache] += instance->weight[r] * (sources.second - sources.first);
        saving += instance->weight[r] * ((double)instance->miss[r] - sources.first);
    }
    const float *surcharge = surcharges_of(instance, item, appraiser->surcharge_scratch);
    for (uint32_t h = 0; h < held->count; h++) {
        uint32_t cache = held->items[h].cache;
        held->items[h].loss = loss[cache] - surcharge[cache];
        saving -= surcharge[cache];
        appraiser->amount[cache] = 0;
    }
    assignment->saving[item] = saving;
}

static void assess_chunk(void *data, size_t index, unsigned worker)
{
    struct assignment *assignment = data;
    struct chunk chunk = assignment->instance->chunks[index];
    for (uint32_t i = chunk.start; i < chunk.end; i++) {
        if (assignment->held[i].changes > 0) {
            assignment_assess_item(assignment, &assignment->appraisers[worker], i);
        }
    }
}

void assignment_assess(struct assignment *assignment)
{
    const struct instance *instance = assignment->instance;
    workers_run(instance->workers, instance->chunk_count, assess_chunk, assignment);
}

double assignment_saving(const struct assignment *assignment)
{
    double saving = 0;
    for (uint32_t i = 0; i < assignment->instance->item_count; i++) {
        saving += assignment->saving[i];
    }
    return saving;
}

double assignment_gain(const struct assignment *assignment, uint32_t item, uint32_t cache)
{
    const struct instance *instance = assignment->instance;
    size_t first = instance->items[item].first;
    float gain = 0;
    for (size_t r = first; r < first + instance->items[item].count; r++) {
        float cheaper_by = assignment->paid[r] - request_cost(instance, r, cache);
        gain += instance->weight[r] * (cheaper_by > 0 ? cheaper_by : 0);
    }
    return (double)gain - surcharge_at(instance, item, cache);
}
