/*
 * A swap changes who serves two contents and nothing else, so only those two are evaluated, and
 * the mean cost and the sums behind Jain's index are adjusted by the difference.
 *
 * The paper draws both copies evenly, which on a large network almost never finds a gain. We
 * favour popular contents, and half the time aim at a cache on the path of one of their requests.
 * Where that cache has space, the copy moves there without a partner.
 */
#include "solvers/cpat/swaps.h"

#include "solvers/base/rng.h"
#include "solvers/model/evaluator.h"

enum {
    TRIES_PER_COPY = 200,
    WORK_PER_POLL = 1 << 16,
    /* Work is counted in pairs of a request and a copy, so that it is the same on any machine. */
    WORK_PER_TRY = 200,
    USUAL_WORK_MAX = 400000000,
};

/* Smaller gains may be rounding. */
#define GAIN_MIN 1e-12

struct shelf {
    VECTOR(uint32_t) contents; /* those that are not pinned here */
};

struct swapper {
    struct placement *placement;
    const struct problem *problem;
    struct swap_settings settings;
    struct rng rng;
    struct shelf *shelves;   /* by node */
    VECTOR(uint32_t) placed; /* the contents that have a copy, most wanted first */
    uint32_t live_caches;
    uint64_t work;

    double *hits; /* by node */
    double hit_sum;
    double hit_squares;

    /* The difference that the swap in hand would make. */
    double cost_change;
    double *hit_changes; /* by node */
    bool *is_touched;
    VECTOR(uint32_t) touched;

    struct service *services;
    uint32_t *holders;
};

/* Adds the content's cost and hits under these holders, times `sign`, to the difference. */
static void count_service(struct swapper *swapper, uint32_t c, const uint32_t *holders,
                          uint32_t holder_count, double sign)
{
    const struct content *content = &swapper->problem->contents[c];
    evaluate_content(swapper->problem, c, holders, holder_count, swapper->services);
    swapper->work += (uint64_t)content->entry_count * (holder_count + 2);
    double requests_per_weight = sign / content->request_weight;
    double cost = 0;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        struct service service = swapper->services[e];
        cost += content->entries[e].weight * service.cost;
        if (service.cache != NO_ID) {
            swapper->hit_changes[service.cache] += content->entries[e].weight * requests_per_weight;
        }
    }
    swapper->cost_change += sign * cost / swapper->problem->total_weight;
    for (uint32_t i = 0; i < holder_count; i++) {
        if (!swapper->is_touched[holders[i]]) {
            swapper->is_touched[holders[i]] = true;
            VECTOR_PUSH(&swapper->touched, holders[i]);
        }
    }
}

static void count_move(struct swapper *swapper, uint32_t c, uint32_t from, uint32_t to)
{
    const struct holders *holders = &swapper->placement->holders[c];
    for (uint32_t i = 0; i < holders->count; i++) {
        swapper->holders[i] = holders->nodes[i] == from ? to : holders->nodes[i];
    }
    count_service(swapper, c, holders->nodes, holders->count, -1);
    count_service(swapper, c, swapper->holders, holders->count, 1);
}

static double jain_index(double sum, double squares, uint32_t count)
{
    return sum > 0 && squares > 0 ? sum * sum / (count * squares) : 0;
}

/* Takes the difference if it is a gain, or if `forced`, and clears it either way. */
static bool judge(struct swapper *swapper, bool forced)
{
    double sum = swapper->hit_sum;
    double squares = swapper->hit_squares;
    for (size_t i = 0; i < swapper->touched.count; i++) {
        uint32_t node = swapper->touched.items[i];
        double change = swapper->hit_changes[node];
        sum += change;
        squares += change * (2 * swapper->hits[node] + change);
    }
    double fairer = jain_index(sum, squares, swapper->live_caches) -
                    jain_index(swapper->hit_sum, swapper->hit_squares, swapper->live_caches);
    double gain = swapper->settings.fairness_weight * fairer -
                  swapper->settings.cost_weight * swapper->cost_change;
    bool taken = forced || gain > GAIN_MIN;
    if (taken) {
        swapper->hit_sum = sum;
        swapper->hit_squares = squares;
    }
    for (size_t i = 0; i < swapper->touched.count; i++) {
        uint32_t node = swapper->touched.items[i];
        swapper->hits[node] += taken ? swapper->hit_changes[node] : 0;
        swapper->hit_changes[node] = 0;
        swapper->is_touched[node] = false;
    }
    swapper->touched.count = 0;
    swapper->cost_change = 0;
    return taken;
}

static void lift(struct swapper *swapper, uint32_t c, uint32_t node)
{
    struct shelf *shelf = &swapper->shelves[node];
    size_t at = 0;
    while (shelf->contents.items[at] != c) {
        at++;
    }
    shelf->contents.items[at] = shelf->contents.items[--shelf->contents.count];
    placement_remove(swapper->placement, c, node);
}

static void shelve(struct swapper *swapper, uint32_t c, uint32_t node)
{
    if (placement_add(swapper->placement, c, node)) {
        VECTOR_PUSH(&swapper->shelves[node].contents, c);
    }
}

/* Whether `node` could hold the content once `freed` has left it. The budget plays no part,
 * because a swap does not change the total. */
static bool could_hold(const struct swapper *swapper, uint32_t c, uint32_t node, uint64_t freed)
{
    const struct problem *problem = swapper->problem;
    return swapper->placement->used[node] - freed + problem->contents[c].size <=
               problem->room[node] &&
           problem_allows(problem, c, node) && !placement_holds(swapper->placement, c, node);
}

static void try_move(struct swapper *swapper, uint32_t c, uint32_t from, uint32_t to)
{
    count_move(swapper, c, from, to);
    if (judge(swapper, false)) {
        lift(swapper, c, from);
        shelve(swapper, c, to);
    }
}

static void try_exchange(struct swapper *swapper, uint32_t c, uint32_t from, uint32_t to)
{
    const struct shelf *shelf = &swapper->shelves[to];
    if (shelf->contents.count == 0) {
        return;
    }
    uint32_t partner =
        shelf->contents.items[rng_below(&swapper->rng, (uint32_t)shelf->contents.count)];
    const struct content *contents = swapper->problem->contents;
    if (!could_hold(swapper, c, to, contents[partner].size) ||
        !could_hold(swapper, partner, from, contents[c].size)) {
        return;
    }
    count_move(swapper, c, from, to);
    count_move(swapper, partner, to, from);
    if (judge(swapper, false)) {
        lift(swapper, c, from);
        lift(swapper, partner, to);
        shelve(swapper, c, to);
        shelve(swapper, partner, from);
    }
}

static uint32_t draw_destination(struct swapper *swapper, const struct content *content)
{
    const struct problem *problem = swapper->problem;
    struct rng *rng = &swapper->rng;
    if (rng_below(rng, 2) == 0) {
        return problem->caches[rng_below(rng, problem->cache_count)];
    }
    const struct entry *entry = &content->entries[rng_below(rng, content->entry_count)];
    const struct path_tree *tree = entry_tree(problem, entry);
    uint32_t node = entry->router;
    while (node != tree->root && (problem->room[node] == 0 || rng_below(rng, 2) == 0)) {
        node = tree->next[node];
    }
    return node;
}

static void try_swap(struct swapper *swapper)
{
    double place = rng_unit(&swapper->rng);
    uint32_t c = swapper->placed.items[(size_t)(place * place * (double)swapper->placed.count)];
    const struct holders *holders = &swapper->placement->holders[c];
    uint32_t from = holders->nodes[rng_below(&swapper->rng, holders->count)];
    uint32_t to = draw_destination(swapper, &swapper->problem->contents[c]);
    swapper->work += WORK_PER_TRY;
    if (problem_is_pinned(swapper->problem, c, from)) {
        return;
    }
    if (could_hold(swapper, c, to, 0)) {
        try_move(swapper, c, from, to);
    } else {
        try_exchange(swapper, c, from, to);
    }
}

/* Fills the shelves and counts the hits. False if told to stop. */
static bool take_stock(struct swapper *swapper, const struct solver_context *context)
{
    const struct problem *problem = swapper->problem;
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        swapper->live_caches += node_has_live_cache(&problem->topology->nodes[v]);
    }
    for (uint32_t c = 0; c < problem->content_count; c++) {
        const struct holders *holders = &swapper->placement->holders[c];
        if (holders->count == 0 || problem->contents[c].entry_count == 0) {
            continue;
        }
        if (swapper->placed.count % 256 == 0 && solver_should_stop(context)) {
            return false;
        }
        VECTOR_PUSH(&swapper->placed, c);
        count_service(swapper, c, holders->nodes, holders->count, 1);
        for (uint32_t i = 0; i < holders->count; i++) {
            if (!problem_is_pinned(problem, c, holders->nodes[i])) {
                VECTOR_PUSH(&swapper->shelves[holders->nodes[i]].contents, c);
            }
        }
    }
    judge(swapper, true);
    swapper->work = 0;
    return true;
}

static void try_swaps(struct swapper *swapper, const struct solver_context *context)
{
    bool usual = swapper->settings.tries < 0;
    uint64_t tries =
        usual ? TRIES_PER_COPY * swapper->placement->copy_count : (uint64_t)swapper->settings.tries;
    uint64_t next_poll = 0;
    for (uint64_t i = 0; i < tries && (!usual || swapper->work < USUAL_WORK_MAX); i++) {
        if (swapper->work >= next_poll) {
            if (solver_should_stop(context)) {
                return;
            }
            next_poll = swapper->work + WORK_PER_POLL;
        }
        try_swap(swapper);
    }
}

void swaps_improve(struct placement *placement, struct swap_settings settings,
                   const struct solver_context *context)
{
    uint32_t node_count = placement->problem->topology->node_count;
    struct pool pool = {0};
    struct swapper swapper = {
        .placement = placement,
        .problem = placement->problem,
        .settings = settings,
        .rng = {context->seed},
        .shelves = POOL_ARRAY(&pool, struct shelf, node_count),
        .hits = POOL_ARRAY(&pool, double, node_count),
        .hit_changes = POOL_ARRAY(&pool, double, node_count),
        .is_touched = POOL_ARRAY(&pool, bool, node_count),
        .services = POOL_ARRAY(&pool, struct service, node_count),
        .holders = POOL_ARRAY(&pool, uint32_t, node_count),
    };
    if (settings.tries != 0 && take_stock(&swapper, context) && swapper.placed.count > 0) {
        try_swaps(&swapper, context);
    }
    for (uint32_t v = 0; v < node_count; v++) {
        free(swapper.shelves[v].contents.items);
    }
    free(swapper.placed.items);
    free(swapper.touched.items);
    pool_free(&pool);
}
