/*
 * `dynamic_share: "auto"`. A unit of cache goes to whichever part saves more with it. What the
 * planned part saves is known from the forecast, copy by copy. What a reactive part would save is
 * known from the router's curve of hits against size, less the hits that a reactive part further
 * up its path would have had anyway; so nodes decide in order, from the origin down.
 */
#include <math.h>

#include "solvers/base/rank.h"
#include "solvers/forecast/forecast.h"
#include "solvers/model/evaluator.h"

/* Room changes hands only if the other part does better by this factor, since a change has a price
 * in fills. */
#define RELUCTANCE 1.25
/* A curve promises more than comes: it is for a cache that stores whatever passes, at no cost. */
#define CURVE_TRUST 0.75
/* The part of a node's copies, the least valuable, that stands for the worth of one more. */
#define MARGINAL_PART 0.1

/* One node's planned copies: `value` is the saving per unit of room, and `id` the content. */
typedef VECTOR(struct ranked) copy_list;

struct site {
    copy_list copies; /* most valuable first */
    double price;     /* what one more unit of planned room would save; NAN without copies */

    /* Of the requests that pass through on their way to an origin. */
    double misses;
    double miss_weight;
    double miss_cost; /* weight times the cost from here on */
    uint32_t origin;  /* the one that most of them are for, roughly */
    double origin_lead;
};

struct market {
    const struct problem *problem;
    struct site *sites; /* by node */
    double usual_price;
    uint64_t *reserved;
};

static void value_copies(struct market *market, const struct placement *in_force, double *savings)
{
    const struct problem *problem = market->problem;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        const struct holders *holders = &in_force->holders[c];
        if (holders->count == 0 || problem->contents[c].size == 0) {
            continue;
        }
        evaluate_savings(problem, c, holders->nodes, holders->count, savings);
        for (uint32_t i = 0; i < holders->count; i++) {
            double density = savings[i] / (double)problem->contents[c].size;
            if (!problem_is_pinned(problem, c, holders->nodes[i])) {
                VECTOR_PUSH(&market->sites[holders->nodes[i]].copies,
                            (struct ranked){density, c, 0});
            }
        }
    }
}

static void set_prices(struct market *market)
{
    double priced = 0;
    for (uint32_t node = 0; node < market->problem->topology->node_count; node++) {
        struct site *site = &market->sites[node];
        site->price = NAN;
        if (site->copies.count > 0) {
            ranked_sort(site->copies.items, site->copies.count);
            size_t marginal = (size_t)((1 - MARGINAL_PART) * (double)site->copies.count);
            site->price = site->copies.items[marginal].value;
            market->usual_price += (site->price - market->usual_price) / ++priced;
        }
    }
    if (priced == 0) {
        market->usual_price = NAN;
    }
}

/* Boyer and Moore's vote: the majority's origin wins, if there is one. */
static void vote_origin(struct site *site, uint32_t origin, double requests)
{
    site->origin_lead += site->origin == origin ? requests : -requests;
    if (site->origin_lead < 0) {
        site->origin = origin;
        site->origin_lead = -site->origin_lead;
    }
}

static void trace_miss(struct market *market, const struct entry *entry, double requests)
{
    const struct path_tree *tree = entry_tree(market->problem, entry);
    double beyond = market->problem->topology->origins[entry->origin].cost;
    for (uint32_t node = entry->router;; node = tree->next[node]) {
        struct site *site = &market->sites[node];
        site->misses += requests;
        site->miss_weight += entry->weight;
        site->miss_cost += entry->weight * (tree->cost[node] + beyond);
        vote_origin(site, entry->origin, requests);
        if (node == tree->root) {
            return;
        }
    }
}

static void trace_misses(struct market *market, const struct placement *in_force,
                         struct service *services)
{
    const struct problem *problem = market->problem;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        const struct content *content = &problem->contents[c];
        const struct holders *holders = &in_force->holders[c];
        evaluate_content(problem, c, holders->nodes, holders->count, services);
        for (uint32_t i = 0; i < content->entry_count; i++) {
            if (services[i].cache == NO_ID) {
                const struct entry *entry = &content->entries[i];
                trace_miss(market, entry, entry->weight / content->request_weight);
            }
        }
    }
}

/* What a hit saves at `node`, if it takes a reactive part of `size` to have it. A part further up
 * sees more requests in between, and so needs to be larger in proportion to have the same hit. */
static double hit_saving(const struct market *market, uint32_t node, double size)
{
    const struct site *site = &market->sites[node];
    const struct path_tree *tree = network_origin_tree(market->problem->network, site->origin);
    for (uint32_t above = node; above != tree->next[above];) {
        above = tree->next[above];
        if (size * market->sites[above].misses <= (double)market->reserved[above] * site->misses) {
            return (tree->cost[node] - tree->cost[above]) * site->miss_weight / site->misses;
        }
    }
    return site->miss_cost / site->misses;
}

/* The saving lost by taking room from the planned part, beyond the `spare` that it leaves now. */
static double planned_loss(const struct market *market, uint32_t node, double spare, double size)
{
    const struct site *site = &market->sites[node];
    double price = isnan(site->price) ? market->usual_price : site->price;
    if (size <= spare) {
        return (size - spare) * price / RELUCTANCE;
    }
    double loss = 0;
    double wanted = size - spare;
    for (size_t i = site->copies.count; i-- > 0 && wanted > 0;) {
        struct ranked copy = site->copies.items[i];
        double taken = fmin(wanted, (double)market->problem->contents[copy.id].size);
        loss += taken * copy.value;
        wanted -= taken;
    }
    return wanted > 0 ? INFINITY : loss * RELUCTANCE;
}

/* A router that gives only its hits is taken to follow the square-root rule of caches. */
static double hits_at(const struct reactive_report *told, double step, double spare_steps)
{
    if (!told->has_curve) {
        return told->hits * sqrt(step / fmax(spare_steps, 1));
    }
    int whole = (int)fmin(step, REUSE_STEPS - 1);
    double below = whole > 0 ? told->curve[whole - 1] : 0;
    return below + (step - whole) * (told->curve[whole] - below);
}

static uint64_t step_size(uint64_t capacity, int step)
{
    return capacity * (uint64_t)step / REUSE_STEPS;
}

static uint64_t choose_size(const struct market *market, uint32_t node,
                            const struct reactive_report *told, uint64_t used)
{
    uint64_t capacity = market->problem->topology->nodes[node].capacity;
    double spare = capacity > used ? (double)(capacity - used) : 0;
    double steps_per_unit = REUSE_STEPS / (double)capacity;
    /* Hits can be told only of a part that exists, so without a curve a small one always does. */
    uint64_t least = told->has_curve ? 0 : step_size(capacity, 1);
    uint64_t best = least;
    double best_gain = -INFINITY;
    double hits = 0;
    double saving = 0;
    for (int step = 0; step <= REUSE_STEPS; step++) {
        uint64_t size = step_size(capacity, step);
        double more = hits_at(told, (double)size * steps_per_unit, spare * steps_per_unit) - hits;
        hits += more;
        saving += more * hit_saving(market, node, (double)size);
        double gain = CURVE_TRUST * saving - planned_loss(market, node, spare, (double)size);
        if (size >= least && gain > best_gain) {
            best = size;
            best_gain = gain;
        }
    }
    return best;
}

static void decide_in_order(struct market *market, const struct forecast *forecast,
                            const struct placement *in_force)
{
    const struct topology *topology = market->problem->topology;
    struct heap nearest = {0};
    for (uint32_t node = 0; node < topology->node_count; node++) {
        const struct reactive_report *told = &forecast->reactive[node];
        const struct site *site = &market->sites[node];
        if ((told->has_hits || told->has_curve) && topology->nodes[node].capacity > 0 &&
            topology->nodes[node].state == NODE_ACTIVE && site->misses > 0) {
            uint16_t hops = network_origin_tree(market->problem->network, site->origin)->hops[node];
            heap_push(&nearest, (struct ranked){-hops, node, 0});
        }
    }
    while (nearest.count > 0) {
        uint32_t node = heap_pop(&nearest).id;
        market->reserved[node] =
            choose_size(market, node, &forecast->reactive[node], in_force->used[node]);
    }
    free(nearest.items);
}

void forecast_reserve(const struct forecast *forecast, const struct placement *in_force,
                      uint64_t *reserved)
{
    uint32_t node_count = in_force->problem->topology->node_count;
    for (uint32_t node = 0; node < node_count; node++) {
        reserved[node] = 0;
    }
    if (!forecast->reactive) {
        return;
    }
    struct market market = {in_force->problem, NEW_ARRAY(struct site, node_count), 0, reserved};
    double *savings = NEW_ARRAY(double, node_count);
    struct service *services = NEW_ARRAY(struct service, node_count);
    value_copies(&market, in_force, savings);
    set_prices(&market);
    if (!isnan(market.usual_price)) {
        trace_misses(&market, in_force, services);
        decide_in_order(&market, forecast, in_force);
    }
    for (uint32_t node = 0; node < node_count; node++) {
        free(market.sites[node].copies.items);
    }
    free(market.sites);
    free(savings);
    free(services);
}
