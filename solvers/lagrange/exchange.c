/*
 * A pass has two halves. In parallel, every item offers copies to the caches where they would save
 * more than the weakest copy there. Then, one at a time and best first, each offer is appraised
 * afresh and taken if it still pays for its victims.
 *
 * Vacant room is at first held back for offers near its price, and only then given away: else
 * every item would offer itself to the same few vacancies.
 */
#include "solvers/lagrange/exchange.h"

enum {
    OFFERS_PER_ITEM = 3,
    SHORTLIST_MIN = 32,
    COPIES_PER_OFFER = 4,
    REQUESTS_BETWEEN_CHECKS = 20000,
    /* An item is assessed again once it has shed one in so many of its copies. */
    SHED_UNASSESSED = 32,
    SHED_UNASSESSED_IN_HASTE = 2,
    VICTIMS_MAX = 64,
};

/* An exchange must gain this share of its worth, so that rounding errors cannot make it cycle. */
#define GAIN_MIN 1e-4

/* The share of its price at which vacant room is first offered. The discount then grows fourfold.
 */
#define RESERVE_FIRST 0.97F

struct victim {
    struct ranked copy; /* as in a heap: id is the item and tag the cache */
    struct heap *heap;
    bool spared;
};

void exchange_init(struct exchange *exchange, struct instance *instance,
                   struct assignment *assignment)
{
    struct pool *pool = &instance->pool;
    *exchange = (struct exchange){
        .assignment = assignment,
        .bar = POOL_ARRAY(pool, float, instance->width),
        .vacant = POOL_ARRAY(pool, float, instance->width),
        .reserve = POOL_ARRAY(pool, float, instance->cache_count),
        .weakest = POOL_ARRAY(pool, struct heap, instance->cache_count + 1),
        .shortlists = POOL_ARRAY(pool, struct heap, instance->cache_count),
        .offers = POOL_ARRAY(pool, struct heap, instance->chunk_count),
    };
}

void exchange_free(struct exchange *exchange)
{
    const struct instance *instance = exchange->assignment->instance;
    for (uint32_t j = 0; j <= instance->cache_count; j++) {
        free(exchange->weakest[j].items);
    }
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        free(exchange->shortlists[j].items);
    }
    for (uint32_t i = 0; i < instance->chunk_count; i++) {
        free(exchange->offers[i].items);
    }
    free(exchange->queue.items);
    free(exchange->victims.items);
}

static struct heap *budget_heap(const struct exchange *exchange)
{
    return &exchange->weakest[exchange->assignment->instance->cache_count];
}

static struct ranked rank_copy(const struct instance *instance, uint32_t item,
                               const struct holding *copy)
{
    return (struct ranked){-copy->loss / instance->items[item].size, item, copy->cache};
}

static void list_copy(struct exchange *exchange, uint32_t item, const struct holding *copy)
{
    const struct instance *instance = exchange->assignment->instance;
    heap_push(&exchange->weakest[copy->cache], rank_copy(instance, item, copy));
    if (instance->budget != NO_BUDGET) {
        heap_push(budget_heap(exchange), rank_copy(instance, item, copy));
    }
}

static void list_copies(struct exchange *exchange)
{
    const struct assignment *assignment = exchange->assignment;
    for (uint32_t j = 0; j <= assignment->instance->cache_count; j++) {
        exchange->weakest[j].count = 0;
    }
    for (uint32_t i = 0; i < assignment->instance->item_count; i++) {
        for (uint32_t h = 0; h < assignment->held[i].count; h++) {
            list_copy(exchange, i, &assignment->held[i].items[h]);
        }
    }
}

/* Brings the top of the heap up to date; false if it is empty. */
static bool find_weakest(const struct exchange *exchange, struct heap *heap)
{
    while (heap->count > 0) {
        struct ranked top = heap->items[0];
        const struct holding *copy = assignment_find(exchange->assignment, top.id, top.tag);
        if (!copy) {
            heap_pop(heap);
            continue;
        }
        struct ranked fresh = rank_copy(exchange->assignment->instance, top.id, copy);
        if (fresh.value == top.value) {
            return true;
        }
        heap_pop(heap);
        heap_push(heap, fresh);
    }
    return false;
}

static void evict(struct exchange *exchange, struct ranked copy)
{
    struct assignment *assignment = exchange->assignment;
    assignment_drop(assignment, copy.id, copy.tag);
    assignment_assess_item(assignment, assignment->appraisers, copy.id);
}

/* Evicts down to the limit, and beyond that whatever saves less than nothing. An item may shed
 * thousands of copies: to assess it after each would take time by the square of the network. */
static void shed(struct exchange *exchange, struct heap *heap, const uint64_t *used, uint64_t limit)
{
    struct assignment *assignment = exchange->assignment;
    while (find_weakest(exchange, heap) && (*used > limit || heap->items[0].value > 0)) {
        struct ranked copy = heap_pop(heap);
        assignment_drop(assignment, copy.id, copy.tag);
        const struct holdings *held = &assignment->held[copy.id];
        if (held->changes * SHED_UNASSESSED_IN_HASTE > held->count ||
            (held->changes * SHED_UNASSESSED > held->count &&
             !solver_should_stop(assignment->instance->context))) {
            assignment_assess_item(assignment, assignment->appraisers, copy.id);
        }
    }
}

static void shed_all(struct exchange *exchange)
{
    const struct assignment *assignment = exchange->assignment;
    const struct instance *instance = assignment->instance;
    list_copies(exchange);
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        shed(exchange, &exchange->weakest[j], &assignment->used[j], instance->room[j]);
    }
    shed(exchange, budget_heap(exchange), &assignment->total_used, instance->budget);
    assignment_assess(exchange->assignment);
}

void exchange_begin(struct exchange *exchange, const float *guide)
{
    exchange->guide = guide;
    for (uint32_t j = 0; j < exchange->assignment->instance->cache_count; j++) {
        exchange->reserve[j] = guide[j] * RESERVE_FIRST;
    }
    assignment_assess(exchange->assignment);
    shed_all(exchange);
}

static uint64_t vacancy(const struct assignment *assignment, uint32_t cache)
{
    const struct instance *instance = assignment->instance;
    uint64_t own = instance->room[cache] - assignment->used[cache];
    uint64_t overall = instance->budget - assignment->total_used;
    return own < overall ? own : overall;
}

static float weakest_loss(const struct exchange *exchange, struct heap *heap)
{
    return find_weakest(exchange, heap) ? (float)-heap->items[0].value : UNREACHABLE;
}

/* Returns whether any vacant room is held back. */
static bool set_bars(struct exchange *exchange)
{
    const struct assignment *assignment = exchange->assignment;
    const struct instance *instance = assignment->instance;
    float overall = weakest_loss(exchange, budget_heap(exchange));
    bool held_back = false;
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        float bar = weakest_loss(exchange, &exchange->weakest[j]);
        if (instance->room[j] - assignment->used[j] > instance->budget - assignment->total_used) {
            bar = overall;
        }
        exchange->vacant[j] = (float)vacancy(assignment, j);
        float *reserve = &exchange->reserve[j];
        if (exchange->vacant[j] > 0 && *reserve > 0) {
            bar = fminf(bar, *reserve);
            exchange->vacant[j] = 0;
            *reserve = fmaxf(0, *reserve - 3 * (exchange->guide[j] - *reserve));
            held_back = true;
        }
        exchange->bar[j] = bar;
    }
    for (uint32_t j = instance->cache_count; j < instance->width; j++) {
        exchange->bar[j] = UNREACHABLE;
    }
    return held_back;
}

static void make_offers(const struct exchange *exchange, struct appraiser *appraiser, uint32_t item,
                        struct heap *offers)
{
    const struct assignment *assignment = exchange->assignment;
    const struct instance *instance = assignment->instance;
    appraiser_appraise(appraiser, item, assignment->paid, false);
    const float *price = appraiser_quote(appraiser, item, exchange->bar, exchange->vacant);
    float slack;
    uint32_t count = instance->kernels->find_profitable(
        appraiser->worth, 1 - (float)GAIN_MIN, price, instance->width, appraiser->caches, &slack);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t j = appraiser->caches[i];
        float gain = (appraiser->worth[j] - appraiser->surcharge[j]) / instance->items[item].size;
        appraiser->ranked[i] = (struct ranked){gain - exchange->guide[j], tie_rank(item, j), j};
    }
    uint32_t wanted = OFFERS_PER_ITEM + assignment->held[item].count;
    ranked_select(appraiser->ranked, count, wanted);
    for (uint32_t i = 0; i < count && i < wanted; i++) {
        VECTOR_PUSH(offers,
                    (struct ranked){appraiser->ranked[i].value, item, appraiser->ranked[i].tag});
    }
}

static void offer_chunk(void *data, size_t index, unsigned worker)
{
    const struct exchange *exchange = data;
    struct chunk chunk = exchange->assignment->instance->chunks[index];
    bool stopping = solver_should_stop(exchange->assignment->instance->context);
    exchange->offers[index].count = 0;
    for (uint32_t i = chunk.start; i < chunk.end && !stopping; i++) {
        make_offers(exchange, &exchange->assignment->appraisers[worker], i,
                    &exchange->offers[index]);
    }
}

/* What it takes to make room for one offer. */
struct clearing {
    uint32_t item;
    uint32_t cache;
    double gain;     /* less the victims' losses */
    int64_t local;   /* the room still lacking at the cache; negative once there is some to spare */
    int64_t overall; /* and in the budget */
};

/* `sign` is 1 to evict the victim and -1 to spare it again. */
static void count_victim(const struct instance *instance, struct clearing *clearing,
                         struct ranked copy, int sign)
{
    int64_t size = sign * (int64_t)item_size(instance, copy.id);
    clearing->gain += copy.value * (double)size;
    clearing->local -= copy.tag == clearing->cache ? size : 0;
    clearing->overall -= size;
}

/* Losses add up only between different items. */
static bool involves(const struct exchange *exchange, const struct clearing *clearing,
                     uint32_t item)
{
    for (size_t i = 0; i < exchange->victims.count; i++) {
        if (exchange->victims.items[i].copy.id == item) {
            return true;
        }
    }
    return item == clearing->item;
}

static bool choose_victims(struct exchange *exchange, struct clearing *clearing)
{
    const struct instance *instance = exchange->assignment->instance;
    while (clearing->local > 0 || clearing->overall > 0) {
        struct heap *heap =
            clearing->local > 0 ? &exchange->weakest[clearing->cache] : budget_heap(exchange);
        if (clearing->gain <= 0 || exchange->victims.count == VICTIMS_MAX ||
            !find_weakest(exchange, heap)) {
            return false;
        }
        struct victim victim = {heap_pop(heap), heap, false};
        victim.spared = involves(exchange, clearing, victim.copy.id);
        if (!victim.spared) {
            count_victim(instance, clearing, victim.copy, 1);
        }
        VECTOR_PUSH(&exchange->victims, victim);
    }
    /* A large victim may have made smaller ones before it needless. */
    for (size_t i = exchange->victims.count; i-- > 0;) {
        struct victim *victim = &exchange->victims.items[i];
        struct clearing without = *clearing;
        count_victim(instance, &without, victim->copy, -1);
        if (!victim->spared && without.local <= 0 && without.overall <= 0) {
            *clearing = without;
            victim->spared = true;
        }
    }
    return true;
}

/* Returns what it gained. */
static double consider_offer(struct exchange *exchange, uint32_t item, uint32_t cache)
{
    struct assignment *assignment = exchange->assignment;
    const struct instance *instance = assignment->instance;
    uint64_t size = item_size(instance, item);
    struct clearing clearing = {
        .item = item,
        .cache = cache,
        .gain = assignment_gain(assignment, item, cache) * (1 - GAIN_MIN),
        .local = (int64_t)(assignment->used[cache] + size - instance->room[cache]),
        .overall = instance->budget == NO_BUDGET
                       ? 0
                       : (int64_t)(assignment->total_used + size - instance->budget),
    };
    exchange->victims.count = 0;
    bool taken = choose_victims(exchange, &clearing) && clearing.gain > 0;
    for (size_t i = 0; i < exchange->victims.count; i++) {
        const struct victim *victim = &exchange->victims.items[i];
        if (taken && !victim->spared) {
            evict(exchange, victim->copy);
        } else {
            heap_push(victim->heap, victim->copy);
        }
    }
    if (!taken) {
        return 0;
    }
    assignment_add(assignment, item, cache);
    assignment_assess_item(assignment, assignment->appraisers, item);
    list_copy(exchange, item, assignment_find(assignment, item, cache));
    return clearing.gain;
}

/* Beyond what its vacant room can take, a cache hears only its best offers. */
static void shortlist_cache(void *data, size_t cache, unsigned worker)
{
    (void)worker;
    struct exchange *exchange = data;
    const struct assignment *assignment = exchange->assignment;
    struct heap *offers = &exchange->shortlists[cache];
    size_t copies = exchange->weakest[cache].count;
    double mean_size = copies > 0 ? (double)assignment->used[cache] / (double)copies : 1;
    double wanted = SHORTLIST_MIN + (double)copies / COPIES_PER_OFFER +
                    OFFERS_PER_ITEM * (double)vacancy(assignment, (uint32_t)cache) / mean_size;
    if (wanted < (double)offers->count) {
        ranked_select(offers->items, offers->count, (size_t)wanted);
        offers->count = (size_t)wanted;
    }
}

static void queue_offers(struct exchange *exchange)
{
    const struct instance *instance = exchange->assignment->instance;
    workers_run(instance->workers, instance->chunk_count, offer_chunk, exchange);
    for (uint32_t i = 0; i < instance->chunk_count; i++) {
        for (size_t k = 0; k < exchange->offers[i].count; k++) {
            struct ranked offer = exchange->offers[i].items[k];
            VECTOR_PUSH(&exchange->shortlists[offer.tag], offer);
        }
    }
    workers_run(instance->workers, instance->cache_count, shortlist_cache, exchange);
    exchange->queue.count = 0;
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        for (size_t k = 0; k < exchange->shortlists[j].count; k++) {
            VECTOR_PUSH(&exchange->queue, exchange->shortlists[j].items[k]);
        }
        exchange->shortlists[j].count = 0;
    }
    ranked_sort(exchange->queue.items, exchange->queue.count);
}

bool exchange_pass(struct exchange *exchange, double enough)
{
    const struct instance *instance = exchange->assignment->instance;
    bool held_back = set_bars(exchange);
    queue_offers(exchange);
    double gained = 0;
    size_t unchecked = REQUESTS_BETWEEN_CHECKS;
    for (size_t k = 0; k < exchange->queue.count; k++) {
        if (unchecked >= REQUESTS_BETWEEN_CHECKS) {
            if (solver_should_stop(instance->context)) {
                return false;
            }
            unchecked = 0;
        }
        struct ranked offer = exchange->queue.items[k];
        double gain = consider_offer(exchange, offer.id, offer.tag);
        gained += gain;
        /* A taken offer also costs its victims' assessments, however small the item itself. */
        unchecked += instance->items[offer.id].count + (gain > 0 ? instance->client_count : 0);
    }
    if (gained > 0) {
        shed_all(exchange);
    }
    return held_back || gained > enough;
}
