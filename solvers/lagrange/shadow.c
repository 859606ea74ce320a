/*
 * A cache's shadow price is the relaxation's price for its room. A node that has no room to plan
 * with has no such price, so its figure is the most that a first copy there would save, per unit.
 */
#include "solvers/lagrange/shadow.h"

#include "solvers/model/evaluator.h"

/* Under nearest routing each such node needs its own paths; past this many, they are left at 0. */
#define PATH_ENTRIES_MAX 4e6

struct survey {
    const struct problem *problem;
    VECTOR(uint32_t) nodes;
    const struct path_tree **trees; /* by node, under nearest routing */
    struct service *services;
    double *prices;
};

static double cost_from(const struct survey *survey, const struct entry *entry, uint32_t node)
{
    const struct routing *routing = &survey->problem->routing;
    if (routing->kind == ROUTING_ON_PATH) {
        return entry_cost(survey->problem, entry, node);
    }
    const struct path_tree *tree = survey->trees[node];
    return tree->hops[entry->router] <= routing->max_hops ? tree->cost[entry->router] : INFINITY;
}

static void try_content(struct survey *survey, uint32_t index, const struct holders *holders)
{
    const struct problem *problem = survey->problem;
    const struct content *content = &problem->contents[index];
    evaluate_content(problem, index, holders->nodes, holders->count, survey->services);
    double scale = 1 / (problem->total_weight * (double)content->size);
    double paid = 0;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        paid += content->entries[e].weight * survey->services[e].cost;
    }
    for (size_t i = 0; i < survey->nodes.count; i++) {
        uint32_t node = survey->nodes.items[i];
        if (paid * scale <= survey->prices[node] || problem_excludes(problem, index, node)) {
            continue;
        }
        double gain = 0;
        for (uint32_t e = 0; e < content->entry_count; e++) {
            double cheaper_by =
                survey->services[e].cost - cost_from(survey, &content->entries[e], node);
            gain += cheaper_by > 0 ? content->entries[e].weight * cheaper_by : 0;
        }
        survey->prices[node] = fmax(survey->prices[node], gain * scale);
    }
}

static void price_first_copies(struct survey *survey, const struct instance *instance,
                               const struct placement *placement)
{
    const struct problem *problem = survey->problem;
    uint32_t node_count = problem->topology->node_count;
    bool nearest = problem->routing.kind == ROUTING_NEAREST;
    if (survey->nodes.count == 0 ||
        (nearest && (double)survey->nodes.count * node_count > PATH_ENTRIES_MAX)) {
        return;
    }
    survey->trees = NEW_ARRAY(const struct path_tree *, node_count);
    survey->services = NEW_ARRAY(struct service, node_count);
    for (size_t i = 0; nearest && i < survey->nodes.count; i++) {
        uint32_t node = survey->nodes.items[i];
        survey->trees[node] = paths_toward(problem->network->paths, node);
    }
    /* The most requested contents come first, and the best first copy is seldom far down. */
    double work_left = 2e7;
    for (uint32_t c = 0; c < problem->content_count && work_left > 0; c++) {
        if (problem->contents[c].size > 0 && !solver_should_stop(instance->context)) {
            try_content(survey, c, &placement->holders[c]);
            work_left -= (double)(problem->contents[c].entry_count + 1) *
                         (double)(survey->nodes.count + placement->holders[c].count);
        }
    }
    free(survey->trees);
    free(survey->services);
}

double *shadow_prices(const struct instance *instance, const struct placement *placement,
                      const double *room_price, double budget_price)
{
    const struct problem *problem = instance->problem;
    struct survey survey = {problem, .prices = NEW_ARRAY(double, problem->topology->node_count)};
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        if ((!room_price || instance->cache_of[v] == NO_ID) &&
            problem->topology->nodes[v].state == NODE_ACTIVE) {
            VECTOR_PUSH(&survey.nodes, v);
        }
    }
    price_first_copies(&survey, instance, placement);
    /* When sizing caches, one more unit means one more in the budget; else the budget stands, and
     * the unit is taken from where it saves least. */
    for (size_t i = 0; !problem->resize && i < survey.nodes.count; i++) {
        double *price = &survey.prices[survey.nodes.items[i]];
        *price = fmax(0, *price - budget_price);
    }
    for (uint32_t j = 0; room_price && j < instance->cache_count; j++) {
        survey.prices[instance->nodes[j]] = room_price[j] + (problem->resize ? budget_price : 0);
    }
    free(survey.nodes.items);
    return survey.prices;
}
