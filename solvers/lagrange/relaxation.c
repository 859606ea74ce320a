/*
 * For any radii u and prices p, no placement saves more than
 *
 *     sum of weight * (miss - u)  +  sum of p * room  +  sum of max(0, worth - p * size)
 *
 * over requests, caches and possible copies in turn, and the least of these is the bound of the
 * linear program. The best radii and prices form a saddle point with the best fractional
 * placement, so all three are moved toward it together, by a primal-dual (Chambolle-Pock) method:
 *
 *   - a radius widens while it holds less than one copy, and narrows while it holds more;
 *   - a share grows while it is worth more than its price, looking one step ahead;
 *   - a price rises while its cache is over-full, likewise.
 *
 * Each step is scaled by how much hangs on it, so no setting depends on the problem's units. Given
 * the prices, items are independent: a step is one pass over them, in parallel.
 */
#include "solvers/lagrange/relaxation.h"

#include "solvers/base/rng.h"
#include <float.h>
#include <string.h>

/* A radius moves by at most this share of a typical saving. The other two paces are relative to
 * it, and the method is stable while SHARE_PACE * (1 + PRICE_PACE) is below 1. */
#define RADIUS_PACE 0.2F
#define RADIUS_PACE_ON_PATH 0.45F /* a request meets few caches, so radii have further to go */
#define SHARE_PACE 0.7F
#define PRICE_PACE 0.35
#define PRICE_FALL_MAX 0.2
#define LUCK_SPREAD 0.1F

enum {
    FRESH_SHARES_MIN = 2,
    REQUESTS_PER_FRESH_SHARE = 4,
};

/* What one chunk adds up in a step. */
struct tally {
    _Alignas(64) double saving;
    double *load;     /* by cache */
    double *response; /* by cache: the load that a unit rise of its price would shed */
    VECTOR(struct share) shares[2]; /* this step's and the last one's, in turn */
};

static void publish_prices(struct relaxation *relaxation)
{
    const struct instance *instance = relaxation->instance;
    float fall = 0;
    relaxation->budget_price = (float)relaxation->budget_price;
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        float price = (float)(relaxation->room_price[j] + relaxation->budget_price);
        fall = fmaxf(fall, relaxation->unit_price[j] - price);
        relaxation->unit_price[j] = price;
    }
    relaxation->price_fall += (double)fall * (1 + FLT_EPSILON);
}

/* The saving per unit of the item that would just miss, if items took two copies each. */
static double guess_price(const struct instance *instance)
{
    double room = 0;
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        room += (double)instance->room[j];
    }
    room = fmin(room, (double)instance->budget);
    const struct item *item = instance->items;
    double size = item->size;
    while (item + 1 < instance->items + instance->item_count && 2 * size < room) {
        size += (++item)->size;
    }
    double weight = 0;
    for (size_t r = item->first; r < item->first + item->count; r++) {
        weight += instance->weight[r];
    }
    double mean_size = size / (double)(item - instance->items + 1);
    return weight * instance->cost_scale / (2 * mean_size);
}

void relaxation_init(struct relaxation *relaxation, struct instance *instance,
                     struct appraiser *appraisers)
{
    struct pool *pool = &instance->pool;
    *relaxation = (struct relaxation){
        .instance = instance,
        .appraisers = appraisers,
        .radius = POOL_ARRAY(pool, float, instance->request_count),
        .shares = POOL_ARRAY(pool, struct shares, instance->item_count),
        .room_price = POOL_ARRAY(pool, double, instance->cache_count),
        .unit_price = POOL_ARRAY(pool, float, instance->width),
        .load = POOL_ARRAY(pool, double, instance->cache_count),
        .wake_at = POOL_ARRAY(pool, double, instance->item_count),
        .pace = instance->cost_scale * (instance->matrix ? RADIUS_PACE : RADIUS_PACE_ON_PATH),
        .price_scale = guess_price(instance),
        .tallies = POOL_ARRAY(pool, struct tally, instance->chunk_count),
    };
    for (uint32_t i = 0; i < instance->chunk_count; i++) {
        relaxation->tallies[i].load = POOL_ARRAY(pool, double, instance->cache_count);
        relaxation->tallies[i].response = POOL_ARRAY(pool, double, instance->cache_count);
    }
    if (instance->budget != NO_BUDGET) {
        relaxation->budget_price = relaxation->price_scale;
    }
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        relaxation->room_price[j] = relaxation->price_scale - relaxation->budget_price;
    }
    for (uint32_t j = instance->cache_count; j < instance->width; j++) {
        relaxation->unit_price[j] = UNREACHABLE;
    }
    for (const struct item *item = instance->items; item < instance->items + instance->item_count;
         item++) {
        float weight = 0;
        for (size_t r = item->first; r < item->first + item->count; r++) {
            weight += instance->weight[r];
        }
        /* The widest radii at which no copy can be worth its price. */
        float radius = (float)relaxation->price_scale * item->size / weight;
        for (size_t r = item->first; r < item->first + item->count; r++) {
            relaxation->radius[r] = radius < instance->miss[r] ? radius : instance->miss[r];
        }
    }
    relaxation_resume(relaxation);
}

void relaxation_free(struct relaxation *relaxation)
{
    for (uint32_t i = 0; i < relaxation->instance->chunk_count; i++) {
        free(relaxation->tallies[i].shares[0].items);
        free(relaxation->tallies[i].shares[1].items);
    }
}

void relaxation_resume(struct relaxation *relaxation)
{
    memset(relaxation->wake_at, 0, relaxation->instance->item_count * sizeof(double));
    relaxation->resumed = true;
    publish_prices(relaxation);
}

float relaxation_cover_radius(const struct relaxation *relaxation, uint32_t item, size_t request)
{
    const struct instance *instance = relaxation->instance;
    struct shares shares = relaxation->shares[item];
    float radius = -1;
    for (float within = 0; within < 0.99F && radius < instance->miss[request];) {
        float next = instance->miss[request];
        float there = 0;
        for (uint32_t s = 0; s < shares.count; s++) {
            float cost = request_cost(instance, request, shares.items[s].cache);
            if (cost > radius && cost <= next) {
                there = (cost < next ? 0 : there) + shares.items[s].amount;
                next = cost;
            }
        }
        radius = next;
        within += there;
    }
    return radius;
}

static struct cover cover_by_stops(const struct client *client, const float *amount, float radius,
                                   float ceiling)
{
    struct cover cover = {.above = ceiling};
    const struct stop *stop = client->stops;
    const struct stop *end = stop + client->stop_count;
    for (; stop < end && stop->cost <= radius; stop++) {
        float there = amount[stop->cache];
        bool inside = stop->cost < radius;
        cover.within += there;
        cover.count += (float)(there > 0);
        cover.inside = inside ? cover.within : cover.inside;
        cover.below = inside && there > 0 ? stop->cost : cover.below;
    }
    for (; cover.within < 1 && stop < end && stop->cost < cover.above; stop++) {
        if (amount[stop->cache] > 0) {
            cover.above = stop->cost;
        }
    }
    return cover;
}

/* Returns the item's sum of weight * (miss - radius). */
static double step_radii(struct relaxation *relaxation, struct appraiser *appraiser, uint32_t index)
{
    const struct instance *instance = relaxation->instance;
    const struct item *item = &instance->items[index];
    struct shares shares = relaxation->shares[index];
    struct batch *batch = &appraiser->batch;
    float *radius = relaxation->radius;
    float pace = relaxation->pace;
    bool walk = instance_walks(instance, shares.count);
    for (size_t r = item->first; r < item->first + item->count; r++) {
        const struct client *client = &instance->clients[instance->client[r]];
        if (walk && radius[r] < client->horizon) {
            float ceiling =
                instance->miss[r] < client->horizon ? instance->miss[r] : client->horizon;
            ceiling = radius[r] + pace < ceiling ? radius[r] + pace : ceiling;
            radius[r] = radius_step(
                radius[r], cover_by_stops(client, appraiser->amount, radius[r], ceiling), pace);
        } else {
            appraiser->indices[batch->count] = (uint32_t)(r - item->first);
            batch->ceiling[batch->count] = instance->miss[r];
            batch_push(batch, instance, r, radius[r], 0);
        }
    }
    instance->kernels->step_radii(instance->matrix, batch, shares.items, shares.count, pace);
    for (uint32_t i = 0; i < batch->count; i++) {
        radius[item->first + appraiser->indices[i]] = batch->radius[i];
    }
    batch->count = 0;
    double saving = 0;
    for (size_t r = item->first; r < item->first + item->count; r++) {
        saving += instance->weight[r] * ((double)instance->miss[r] - radius[r]);
    }
    return saving;
}

struct visit {
    const struct relaxation *relaxation;
    struct appraiser *appraiser;
    struct tally *tally;
    const float *price;
    float size;
    struct share *out;
    uint32_t item;
};

static inline void step_share(struct visit *visit, struct share share)
{
    uint32_t j = share.cache;
    float worth = visit->appraiser->worth[j];
    float slope = visit->appraiser->slope[j];
    if (slope == 0) {
        return; /* no request reaches it any more */
    }
    float agility = SHARE_PACE / (visit->relaxation->pace * slope);
    float ahead = visit->relaxation->resumed ? worth : 2 * worth - share.worth;
    float amount = share.amount + agility * (ahead - visit->price[j]);
    float push = visit->relaxation->push;
    if (push > 0) {
        struct rng rng = {visit->relaxation->luck + ((uint64_t)visit->item << 32) + j};
        amount += push * (share.amount - 0.5F + (float)(rng_unit(&rng) - 0.5) * LUCK_SPREAD);
    }
    if (amount > 0) {
        amount = amount < 1 ? amount : 1;
        *visit->out++ = (struct share){j, amount, worth};
        visit->tally->load[j] += (double)amount * visit->size;
        visit->tally->response[j] += (double)agility * visit->size * visit->size;
    }
}

/* Of the appraiser's `profitable` caches, at most `wanted` get a new share. Else an item that needs
 * one copy would start a share at every cache whenever prices dip. */
static void start_shares(struct visit *visit, uint32_t profitable, uint32_t wanted)
{
    const struct appraiser *appraiser = visit->appraiser;
    uint32_t count = 0;
    for (uint32_t i = 0; i < profitable; i++) {
        uint32_t j = appraiser->caches[i];
        if (appraiser->amount[j] == 0) {
            appraiser->ranked[count++] =
                (struct ranked){appraiser->worth[j] - visit->price[j], tie_rank(visit->item, j), j};
        }
    }
    ranked_select(appraiser->ranked, count, wanted);
    for (uint32_t i = 0; i < count && i < wanted; i++) {
        uint32_t j = appraiser->ranked[i].tag;
        step_share(visit, (struct share){j, 0, appraiser->worth[j]});
    }
}

/* Writes the item's new shares to `out`, and returns how many. */
static uint32_t step_item(struct relaxation *relaxation, struct appraiser *appraiser,
                          struct tally *tally, uint32_t index, struct share *out)
{
    const struct instance *instance = relaxation->instance;
    const struct item *item = &instance->items[index];
    struct shares old = relaxation->shares[index];
    for (uint32_t s = 0; s < old.count; s++) {
        appraiser->amount[old.items[s].cache] = old.items[s].amount;
    }
    double saving = step_radii(relaxation, appraiser, index);
    appraiser_appraise(appraiser, index, relaxation->radius, true);
    const float *price = appraiser_quote(appraiser, index, relaxation->unit_price, NULL);

    /* At least the rounding error of a worth, which sums that many terms, and of a price. */
    float margin = 1 + (float)(item->count + 16) * (FLT_EPSILON / 2) * 1.01F;
    float slack;
    uint32_t profitable = instance->kernels->find_profitable(
        appraiser->worth, margin, price, instance->width, appraiser->caches, &slack);
    struct visit visit = {relaxation, appraiser, tally, price, item->size, out, index};
    for (uint32_t i = 0; i < profitable; i++) {
        uint32_t j = appraiser->caches[i];
        saving += (double)appraiser->worth[j] * margin - price[j];
    }
    start_shares(&visit, profitable, FRESH_SHARES_MIN + item->count / REQUESTS_PER_FRESH_SHARE);
    for (uint32_t s = 0; s < old.count; s++) {
        step_share(&visit, old.items[s]);
        appraiser->amount[old.items[s].cache] = 0;
    }
    /* With its radii at the misses and no copy worth its price, an item adds nothing to the bound
     * and cannot change until some price has fallen by its slack. */
    if (saving == 0 && visit.out == out) {
        relaxation->wake_at[index] = relaxation->price_fall + 0.99 * slack / item->size;
    }
    tally->saving += saving;
    return (uint32_t)(visit.out - out);
}

static void step_chunk(void *data, size_t index, unsigned worker)
{
    struct relaxation *relaxation = data;
    const struct instance *instance = relaxation->instance;
    struct chunk chunk = instance->chunks[index];
    struct tally *tally = &relaxation->tallies[index];
    if (solver_should_stop(instance->context)) {
        tally->saving = INFINITY;
        return;
    }
    tally->saving = 0;
    memset(tally->load, 0, instance->cache_count * sizeof *tally->load);
    memset(tally->response, 0, instance->cache_count * sizeof *tally->response);
    __typeof__(&tally->shares[0]) made = &tally->shares[relaxation->steps % 2];
    made->count = 0;
    VECTOR_RESERVE(made, 1);
    for (uint32_t i = chunk.start; i < chunk.end; i++) {
        if (relaxation->wake_at[i] <= relaxation->price_fall) {
            VECTOR_RESERVE(made, made->count + instance->cache_count);
            relaxation->shares[i].count = step_item(relaxation, &relaxation->appraisers[worker],
                                                    tally, i, made->items + made->count);
            made->count += relaxation->shares[i].count;
        }
    }
    /* Only now, because the vector may have moved as it grew. */
    struct share *at = made->items;
    for (uint32_t i = chunk.start; i < chunk.end; i++) {
        relaxation->shares[i].items = at;
        at += relaxation->shares[i].count;
    }
}

/* A fall is limited, because items that hold no share yet are not counted in the response. */
static double step_price(const struct relaxation *relaxation, double price, double load,
                         double last_load, double room, double response)
{
    if (relaxation->steps == 0 && load < room) {
        return price; /* the first shares have had no time to grow */
    }
    double ahead = relaxation->resumed ? load : 2 * load - last_load;
    double fall_max = PRICE_FALL_MAX * price + 0.001 * relaxation->price_scale;
    double change = response > 0 ? PRICE_PACE * (ahead - room) / response : -fall_max;
    return fmax(0, price + fmax(change, -fall_max));
}

static void step_prices(struct relaxation *relaxation)
{
    const struct instance *instance = relaxation->instance;
    double total_load = 0;
    double last_total_load = 0;
    double total_response = 0;
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        double load = 0;
        double response = 0;
        for (uint32_t i = 0; i < instance->chunk_count; i++) {
            load += relaxation->tallies[i].load[j];
            response += relaxation->tallies[i].response[j];
        }
        relaxation->room_price[j] =
            step_price(relaxation, relaxation->room_price[j], load, relaxation->load[j],
                       (double)instance->room[j] + relaxation->spare, response);
        total_load += load;
        last_total_load += relaxation->load[j];
        total_response += response;
        relaxation->load[j] = load;
    }
    if (instance->budget != NO_BUDGET) {
        double budget =
            (double)instance->budget + (instance->problem->resize ? relaxation->spare : 0);
        relaxation->budget_price = step_price(relaxation, relaxation->budget_price, total_load,
                                              last_total_load, budget, total_response);
    }
    publish_prices(relaxation);
}

double relaxation_step(struct relaxation *relaxation)
{
    const struct instance *instance = relaxation->instance;
    workers_run(instance->workers, instance->chunk_count, step_chunk, relaxation);
    double saving = 0;
    for (uint32_t i = 0; i < instance->chunk_count; i++) {
        saving += relaxation->tallies[i].saving;
    }
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        saving +=
            (relaxation->unit_price[j] - relaxation->budget_price) * (double)instance->room[j];
    }
    if (instance->budget != NO_BUDGET) {
        saving += relaxation->budget_price * (double)instance->budget;
    }
    step_prices(relaxation);
    relaxation->steps++;
    relaxation->resumed = false;
    return saving;
}
