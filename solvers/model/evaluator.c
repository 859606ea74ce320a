#include "solvers/model/evaluator.h"

#include <string.h>

#include "solvers/model/serving.h"

enum {
    /* The sums are kept per slice, and added in order, so threads do not change the rounding. */
    SLICE_COUNT = 16,
    ENTRIES_WORTH_SLICING = 20000,
    FEW_HOLDERS = 4,
    NODE_WORDS = (TOPOLOGY_NODES_MAX + 63) / 64,
};

/* Holders by node: with many of them, a look-up beats a pass over them all. */
struct node_set {
    uint64_t words[NODE_WORDS];
};

static void node_set_fill(struct node_set *set, const struct topology *topology,
                          const uint32_t *holders, size_t holder_count)
{
    memset(set->words, 0, (topology->node_count + 63) / 64 * sizeof set->words[0]);
    for (size_t i = 0; i < holder_count; i++) {
        uint64_t live = topology->nodes[holders[i]].state != NODE_DOWN;
        set->words[holders[i] / 64] |= live << holders[i] % 64;
    }
}

static bool node_set_has(const struct node_set *set, uint32_t node)
{
    return set->words[node / 64] >> node % 64 & 1;
}

/* The first holder from `node` on toward the root, or NO_ID. */
static uint32_t first_on_path(const struct node_set *set, const struct path_tree *tree,
                              uint32_t node)
{
    for (; !node_set_has(set, node); node = tree->next[node]) {
        if (node == tree->root) {
            return NO_ID;
        }
    }
    return node;
}

static const struct path_tree *holder_tree(const struct problem *problem, uint32_t holder)
{
    if (problem->topology->nodes[holder].state == NODE_DOWN) {
        return NULL;
    }
    return problem->toward[holder] ? problem->toward[holder]
                                   : paths_toward(problem->network->paths, holder);
}

static void serve_on_path(const struct problem *problem, const struct content *content,
                          const struct node_set *set, struct service *services)
{
    for (uint32_t e = 0; e < content->entry_count; e++) {
        const struct entry *entry = &content->entries[e];
        const struct path_tree *tree = entry_tree(problem, entry);
        uint32_t holder = first_on_path(set, tree, entry->router);
        if (holder != NO_ID) {
            services[e] = service_on_path(tree, entry->router, holder);
        }
    }
}

/* Whether no other cache can tie with one at the router itself. */
static bool has_no_free_link(const struct topology *topology, uint32_t router)
{
    for (uint32_t i = topology->first_neighbour[router]; i < topology->first_neighbour[router + 1];
         i++) {
        if (topology->neighbours[i].cost <= COST_EPSILON) {
            return false;
        }
    }
    return true;
}

static void serve_nearest(const struct problem *problem, const struct content *content,
                          const uint32_t *holders, size_t holder_count, struct service *services)
{
    const struct topology *topology = problem->topology;
    bool many = holder_count > FEW_HOLDERS;
    struct node_set set;
    if (many) {
        node_set_fill(&set, topology, holders, holder_count);
    }
    uint16_t open[TOPOLOGY_NODES_MAX]; /* the entries that must look beyond their own router */
    uint32_t open_count = 0;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        uint32_t router = content->entries[e].router;
        if (many && node_set_has(&set, router) && has_no_free_link(topology, router)) {
            services[e] = (struct service){.cache = router};
        } else {
            open[open_count++] = (uint16_t)e;
        }
    }
    for (size_t i = 0; i < holder_count; i++) {
        const struct path_tree *tree = holder_tree(problem, holders[i]);
        for (uint32_t k = 0; tree && k < open_count; k++) {
            service_offer_nearest(&services[open[k]], tree, content->entries[open[k]].router,
                                  problem->routing.max_hops, topology->id_rank);
        }
    }
}

void evaluate_content(const struct problem *problem, uint32_t content, const uint32_t *holders,
                      size_t holder_count, struct service *services)
{
    const struct content *asked = &problem->contents[content];
    for (uint32_t e = 0; e < asked->entry_count; e++) {
        const struct entry *entry = &asked->entries[e];
        services[e] = service_by_origin(entry_tree(problem, entry),
                                        &problem->topology->origins[entry->origin], entry->router);
    }
    if (holder_count > 0 && problem->routing.kind == ROUTING_NEAREST) {
        serve_nearest(problem, asked, holders, holder_count, services);
    } else if (holder_count > 0) {
        struct node_set set;
        node_set_fill(&set, problem->topology, holders, holder_count);
        serve_on_path(problem, asked, &set, services);
    }
}

static void fall_back_on_path(const struct problem *problem, const struct content *content,
                              const struct node_set *set, const struct service *services,
                              double *fallbacks)
{
    for (uint32_t e = 0; e < content->entry_count; e++) {
        const struct path_tree *tree = entry_tree(problem, &content->entries[e]);
        uint32_t server = services[e].cache;
        if (server != NO_ID && server != tree->root) {
            uint32_t next = first_on_path(set, tree, tree->next[server]);
            if (next != NO_ID) {
                fallbacks[e] = service_on_path(tree, content->entries[e].router, next).cost;
            }
        }
    }
}

static void fall_back_nearest(const struct problem *problem, const struct content *content,
                              uint32_t holder, const struct service *services, double *fallbacks)
{
    const struct path_tree *tree = holder_tree(problem, holder);
    for (uint32_t e = 0; tree && e < content->entry_count; e++) {
        uint32_t router = content->entries[e].router;
        if (tree->cost[router] < fallbacks[e] && services[e].cache != holder &&
            tree->hops[router] <= problem->routing.max_hops) {
            fallbacks[e] = tree->cost[router];
        }
    }
}

void evaluate_savings(const struct problem *problem, uint32_t content, const uint32_t *holders,
                      size_t holder_count, double *savings)
{
    const struct content *asked = &problem->contents[content];
    struct service *services = NEW_ARRAY(struct service, asked->entry_count);
    evaluate_content(problem, content, holders, holder_count, services);

    /* What each entry would pay without its server. */
    double *fallbacks = NEW_ARRAY(double, asked->entry_count);
    for (uint32_t e = 0; e < asked->entry_count; e++) {
        fallbacks[e] = entry_miss_cost(problem, &asked->entries[e]);
    }
    if (problem->routing.kind == ROUTING_NEAREST) {
        for (size_t i = 0; i < holder_count; i++) {
            fall_back_nearest(problem, asked, holders[i], services, fallbacks);
        }
    } else {
        struct node_set set;
        node_set_fill(&set, problem->topology, holders, holder_count);
        fall_back_on_path(problem, asked, &set, services, fallbacks);
    }

    uint16_t position[TOPOLOGY_NODES_MAX]; /* by node; set, and read, for the holders only */
    for (size_t i = 0; i < holder_count; i++) {
        position[holders[i]] = (uint16_t)i;
        savings[i] = 0;
    }
    for (uint32_t e = 0; holder_count > 0 && e < asked->entry_count; e++) {
        if (services[e].cache != NO_ID && fallbacks[e] > services[e].cost) {
            savings[position[services[e].cache]] +=
                asked->entries[e].weight * (fallbacks[e] - services[e].cost);
        }
    }
    free(fallbacks);
    free(services);
}

double evaluate_gain(const struct problem *problem, uint32_t content,
                     const struct service *services, uint32_t node)
{
    const struct content *asked = &problem->contents[content];
    double gain = 0;
    for (uint32_t e = 0; e < asked->entry_count; e++) {
        double saved = services[e].cost - entry_cost(problem, &asked->entries[e], node);
        gain += saved > 0 ? asked->entries[e].weight * saved : 0;
    }
    return gain;
}

struct sums {
    double cost;
    double hops;
    double requests;
    double *hits; /* by node */
};

struct evaluation {
    const struct placement *placement;
    uint32_t slice_count;
    struct sums slices[SLICE_COUNT];
};

static void add_up_slice(void *data, size_t slice, unsigned worker)
{
    (void)worker;
    struct evaluation *evaluation = data;
    const struct problem *problem = evaluation->placement->problem;
    uint32_t node_count = problem->topology->node_count;
    struct service *services = NEW_ARRAY(struct service, node_count);
    struct sums sums = {.hits = NEW_ARRAY(double, node_count)};
    for (uint32_t c = (uint32_t)slice; c < problem->content_count; c += evaluation->slice_count) {
        const struct content *content = &problem->contents[c];
        const struct holders *holders = &evaluation->placement->holders[c];
        evaluate_content(problem, c, holders->nodes, holders->count, services);
        for (uint32_t e = 0; e < content->entry_count; e++) {
            double weight = content->entries[e].weight;
            double requests = weight / content->request_weight;
            sums.cost += weight * services[e].cost;
            sums.hops += weight * services[e].hops;
            sums.requests += requests;
            if (services[e].cache != NO_ID) {
                sums.hits[services[e].cache] += requests;
            }
        }
    }
    evaluation->slices[slice] = sums;
    free(services);
}

static struct sums add_up(const struct placement *placement, struct workers *workers)
{
    const struct problem *problem = placement->problem;
    struct evaluation evaluation = {
        .placement = placement,
        .slice_count = problem->entry_count < ENTRIES_WORTH_SLICING ? 1 : SLICE_COUNT,
    };
    workers_run(workers, evaluation.slice_count, add_up_slice, &evaluation);
    struct sums total = evaluation.slices[0];
    for (uint32_t i = 1; i < evaluation.slice_count; i++) {
        const struct sums *slice = &evaluation.slices[i];
        total.cost += slice->cost;
        total.hops += slice->hops;
        total.requests += slice->requests;
        for (uint32_t v = 0; v < problem->topology->node_count; v++) {
            total.hits[v] += slice->hits[v];
        }
        free(slice->hits);
    }
    return total;
}

struct metrics evaluate(const struct placement *placement, double *hits, struct workers *workers)
{
    const struct problem *problem = placement->problem;
    struct sums sums = add_up(placement, workers);
    double hit_total = 0;
    double hit_squares = 0;
    uint32_t cache_count = 0;
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        hit_total += sums.hits[v];
        hit_squares += sums.hits[v] * sums.hits[v];
        cache_count += node_has_live_cache(&problem->topology->nodes[v]) || sums.hits[v] > 0;
        if (hits) {
            hits[v] = sums.hits[v];
        }
    }
    free(sums.hits);
    if (problem->total_weight == 0) {
        return (struct metrics){.fairness = NAN};
    }
    return (struct metrics){
        .mean_cost = sums.cost / problem->total_weight,
        .mean_hops = sums.hops / problem->total_weight,
        .no_cache_cost = problem->no_cache_total / problem->total_weight,
        .hit_ratio = fmin(1, hit_total / sums.requests),
        .fairness = hit_total > 0 ? hit_total * hit_total / (cache_count * hit_squares) : NAN,
        .requests = sums.requests,
    };
}

double optimality_gap(double mean_cost, double lower_bound, double no_cache_cost)
{
    /* A bound is shaded down against rounding; that shade is no saving. */
    double possible = no_cache_cost - lower_bound;
    if (possible <= COST_EPSILON * fmax(1, no_cache_cost)) {
        return 0;
    }
    return fmax(0, mean_cost - lower_bound) / possible;
}
