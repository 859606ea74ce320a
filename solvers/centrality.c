/*
 * Low Centrality, High Popularity (Khan, Westphal, Garcia-Luna-Aceves and Ghamri-Doudane), and
 * its opposite.
 *
 * Caches choose one after another, and each takes the most popular contents that no cache within h
 * hops holds yet. In `lchp` the least central choose first, because they have the fewest others to
 * turn to; in `hchp` the most central do. A cache's centrality is the capacity within h hops of it.
 *
 * In the paper everyone asks for everything, and any neighbour can serve. Here a cache passes over
 * a content for which it could serve no request, and ignores a neighbour that the routing keeps
 * its requests from.
 */
#include "solvers/base/rank.h"
#include "solvers/filling/shares.h"
#include "solvers/filling/streams.h"
#include "solvers/graph/measures.h"

enum {
    USUAL_HOPS = 2,
    /* A cache counts as full once so many contents in a row have been too large. */
    REFUSALS_MAX = 4096,
    CONTENTS_PER_POLL = 4096,
};

/* After the first, in the order of enum centrality. */
static const char *const centrality_names[] = {
    "cache", "degree", "closeness", "betweenness", "eigenvector", NULL,
};

#define CENTRALITY_OPTION(full_name)                                                               \
    {                                                                                              \
        .name = (full_name),                                                                       \
        .help = "what makes a cache central; \"cache\" is the capacity within reach",              \
        .max = 1 + CENTRALITY_EIGENVECTOR, .whole = true, .choices = centrality_names,             \
    }

static const struct solver_option lchp_option = CENTRALITY_OPTION("lchp.centrality");
static const struct solver_option hchp_option = CENTRALITY_OPTION("hchp.centrality");

struct shelf {
    VECTOR(uint32_t) contents;
};

/* The marks say which node they were last set for, plus 1, and so need no clearing. */
struct turns {
    const struct problem *problem;
    const struct solver_context *context;
    struct placement *placement;
    uint32_t hops;
    struct streams *streams; /* under ROUTING_ON_PATH */
    struct ranked *popular;  /* the contents, by weight per unit of size */
    size_t popular_count;
    struct shelf *shelves; /* by node */
    uint32_t *held_near;   /* marks, by content */
    uint32_t *passes;      /* marks, by content */

    uint32_t *near; /* the last neighbourhood */
    bool *is_near;  /* by node; all false between searches */
};

/* Lists the nodes within the hop limit of `centre`, itself included, in `near`. */
static uint32_t find_neighbourhood(struct turns *turns, uint32_t centre)
{
    const struct topology *topology = turns->problem->topology;
    uint32_t count = 0;
    turns->near[count++] = centre;
    turns->is_near[centre] = true;
    for (uint32_t hops = 0, at = 0; hops < turns->hops && at < count; hops++) {
        for (uint32_t end = count; at < end; at++) {
            uint32_t node = turns->near[at];
            bool onward = node == centre || !topology->nodes[node].no_transit;
            for (uint32_t i = topology->first_neighbour[node];
                 onward && i < topology->first_neighbour[node + 1]; i++) {
                uint32_t next = topology->neighbours[i].node;
                if (!turns->is_near[next]) {
                    turns->is_near[next] = true;
                    turns->near[count++] = next;
                }
            }
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        turns->is_near[turns->near[i]] = false;
    }
    return count;
}

static double capacity_within_reach(struct turns *turns, uint32_t node)
{
    const struct problem *problem = turns->problem;
    double capacity = 0;
    for (uint32_t i = 0, count = find_neighbourhood(turns, node); i < count; i++) {
        uint32_t near = turns->near[i];
        capacity += problem->room[near] > 0 ? (double)problem->topology->nodes[near].capacity : 0;
    }
    return capacity;
}

/* The caches by `sign` times their centrality, highest first. `id` is a place in their list. */
static struct ranked *order_caches(struct turns *turns, int measure, double sign)
{
    const struct problem *problem = turns->problem;
    const struct solver_context *context = turns->context;
    double *values = NEW_ARRAY(double, problem->topology->node_count);
    struct graph_watch watch = {context->watch.should_stop, context->watch.data};
    /* The paper's own measure stands in for one that does not converge. */
    bool measured =
        measure > 0 && graph_centrality(problem->topology, (enum centrality)(measure - 1), watch,
                                        values, &(struct error){0});
    struct ranked *order = NEW_ARRAY(struct ranked, problem->cache_count);
    for (uint32_t i = 0; i < problem->cache_count; i++) {
        uint32_t node = problem->caches[i];
        if (!measured && !solver_should_stop(context)) {
            values[node] = capacity_within_reach(turns, node);
        }
        /* Rounded, so that nodes that are alike tie. */
        order[i] = (struct ranked){.value = sign * (float)values[node], .id = i};
    }
    ranked_sort(order, problem->cache_count);
    free(values);
    return order;
}

static void rank_contents(struct turns *turns)
{
    const struct problem *problem = turns->problem;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        const struct content *content = &problem->contents[c];
        if (content->size > 0 && content->entry_count > 0) {
            turns->popular[turns->popular_count++] =
                (struct ranked){.value = content->weight / (double)content->size, .id = c};
        }
    }
    if (problem->topology->unit == UNIT_BYTES) {
        ranked_sort(turns->popular, turns->popular_count);
    }
}

/* Whether a copy at one of two caches can stand in for a copy at the other. */
static bool share_requests(const struct turns *turns, uint32_t a, uint32_t b)
{
    const struct problem *problem = turns->problem;
    if (problem->routing.kind == ROUTING_NEAREST) {
        return problem->toward[a]->hops[b] <= problem->routing.max_hops;
    }
    for (uint32_t i = 0; i < problem->topology->origin_count; i++) {
        const struct path_tree *tree = problem->toward[problem->topology->origins[i].node];
        if (isfinite(tree->cost[a]) && isfinite(tree->cost[b]) &&
            (path_passes(tree, a, b) || path_passes(tree, b, a))) {
            return true;
        }
    }
    return false;
}

static void mark_held_near(struct turns *turns, uint32_t node)
{
    for (uint32_t i = 0, count = find_neighbourhood(turns, node); i < count; i++) {
        const struct shelf *shelf = &turns->shelves[turns->near[i]];
        if (shelf->contents.count > 0 && share_requests(turns, node, turns->near[i])) {
            for (size_t k = 0; k < shelf->contents.count; k++) {
                turns->held_near[shelf->contents.items[k]] = node + 1;
            }
        }
    }
}

static void mark_passing(struct turns *turns, uint32_t node)
{
    const struct streams *streams = turns->streams;
    for (size_t p = streams->first_passage[node]; p < streams->first_passage[node + 1]; p++) {
        const struct flow *flow = &streams->flows.items[streams->passages[p].flow];
        for (uint32_t r = flow->first; r < flow->first + flow->count; r++) {
            turns->passes[streams->requests[r].content] = node + 1;
        }
    }
}

static bool could_serve(const struct turns *turns, uint32_t c, uint32_t node)
{
    if (turns->streams) {
        return turns->passes[c] == node + 1;
    }
    const struct content *content = &turns->problem->contents[c];
    for (uint32_t e = 0; e < content->entry_count; e++) {
        if (isfinite(entry_cost(turns->problem, &content->entries[e], node))) {
            return true;
        }
    }
    return false;
}

static void fill_cache(struct turns *turns, uint32_t node, uint64_t space)
{
    mark_held_near(turns, node);
    if (turns->streams) {
        mark_passing(turns, node);
    }
    uint32_t refusals = 0;
    for (size_t i = 0; i < turns->popular_count && space > 0 && refusals < REFUSALS_MAX; i++) {
        uint32_t c = turns->popular[i].id;
        if (i % CONTENTS_PER_POLL == 0 && solver_should_stop(turns->context)) {
            return;
        }
        if (turns->held_near[c] == node + 1 || !could_serve(turns, c, node)) {
            continue;
        }
        uint64_t size = turns->problem->contents[c].size;
        if (size > space) {
            refusals++;
        } else if (placement_add(turns->placement, c, node)) {
            VECTOR_PUSH(&turns->shelves[node].contents, c);
            space -= size;
            refusals = 0;
        }
    }
}

static void take_turns(struct turns *turns, const struct ranked *order)
{
    const struct problem *problem = turns->problem;
    for (size_t i = 0; i < problem->pin_count; i++) {
        VECTOR_PUSH(&turns->shelves[problem->pins[i].node].contents, problem->pins[i].content);
    }
    struct shares shares =
        shares_divide(turns->placement, problem->caches, problem->cache_count, NULL, 1);
    for (uint32_t i = 0; i < problem->cache_count && !solver_should_stop(turns->context); i++) {
        uint32_t node = problem->caches[order[i].id];
        fill_cache(turns, node, shares_claim(&shares, node));
    }
    shares_free(&shares);
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        free(turns->shelves[v].contents.items);
    }
}

static struct placement *place_by_centrality(const struct problem *problem,
                                             const struct solver_context *context,
                                             const struct solver_option *measure, double sign)
{
    uint32_t node_count = problem->topology->node_count;
    bool on_path = problem->routing.kind == ROUTING_ON_PATH;
    struct pool pool = {0};
    struct turns turns = {
        .problem = problem,
        .context = context,
        .placement = placement_new(problem),
        .hops = problem->routing.max_hops == NO_HOP_LIMIT ? USUAL_HOPS : problem->routing.max_hops,
        .streams = on_path ? streams_new(problem, REACH_PATH, context) : NULL,
        .popular = POOL_ARRAY(&pool, struct ranked, problem->content_count),
        .shelves = POOL_ARRAY(&pool, struct shelf, node_count),
        .held_near = POOL_ARRAY(&pool, uint32_t, problem->content_count),
        .passes = POOL_ARRAY(&pool, uint32_t, problem->content_count),
        .near = POOL_ARRAY(&pool, uint32_t, node_count),
        .is_near = POOL_ARRAY(&pool, bool, node_count),
    };
    rank_contents(&turns);
    struct ranked *order = order_caches(&turns, (int)solver_option_value(context, measure), sign);
    take_turns(&turns, order);
    free(order);
    if (turns.streams) {
        streams_free(turns.streams);
    }
    pool_free(&pool);
    return turns.placement;
}

static void solve_lchp(const struct problem *problem, const struct solver_context *context,
                       struct solution *solution)
{
    solution->placement = place_by_centrality(problem, context, &lchp_option, -1);
}

static void solve_hchp(const struct problem *problem, const struct solver_context *context,
                       struct solution *solution)
{
    solution->placement = place_by_centrality(problem, context, &hchp_option, 1);
}

const struct solver lchp_solver = {
    .name = "lchp",
    .help = "the least central caches take the most popular contents that no neighbour holds",
    .solve = solve_lchp,
    .options = &lchp_option,
    .option_count = 1,
};

const struct solver hchp_solver = {
    .name = "hchp",
    .help = "as lchp, but the most central caches choose first",
    .solve = solve_hchp,
    .options = &hchp_option,
    .option_count = 1,
};
