#include "solvers/planning/plan.h"

#include <string.h>

#include "solvers/planning/plan_making.h"

const char *const plan_cause_names[] = {"solved", "repaired", "restored", NULL};
const char *const drain_reason_names[] = {"awaits_round", "awaits_allowance", "awaits_fill", NULL};

struct plan *plan_new(const struct network *network)
{
    struct plan *plan = NEW(struct plan);
    plan->network = network;
    plan->topology = network->topology;
    plan->tables = NEW_ARRAY(struct table, plan->topology->node_count);
    return plan;
}

static bool list_holders(struct plan *plan)
{
    /* Counts are kept two places ahead, so that filling the runs leaves each start in place. */
    size_t *first = plan->first_holder = NEW_ARRAY(size_t, (size_t)plan->name_count + 2);
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        for (size_t i = 0; i < plan->tables[v].cache.count; i++) {
            first[plan->tables[v].cache.items[i].name + 2]++;
        }
    }
    for (uint32_t name = 0; name < plan->name_count; name++) {
        first[name + 2] += first[name + 1];
    }
    plan->holders = NEW_ARRAY(uint32_t, first[plan->name_count + 1]);
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        for (size_t i = 0; i < plan->tables[v].cache.count; i++) {
            plan->holders[first[plan->tables[v].cache.items[i].name + 1]++] = v;
        }
    }
    for (uint32_t name = 0; name < plan->name_count; name++) {
        for (size_t i = first[name] + 1; i < first[name + 1]; i++) {
            if (plan->holders[i] == plan->holders[i - 1]) {
                return false;
            }
        }
    }
    return true;
}

bool plan_index(struct plan *plan)
{
    plan->name_count = names_count(plan->names);
    if (!list_holders(plan)) {
        return false;
    }
    plan->prefixes = NEW_ARRAY(uint32_t, plan->name_count);
    uint64_t routed = 0;
    for (uint32_t name = 0; name < plan->name_count; name++) {
        if (plan_copies(plan, name) > 0) {
            plan->prefixes[name] = network_prefix(plan->network, names_text(plan->names, name),
                                                  names_length(plan->names, name));
            plan->routed_end = routed++ < plan->max_routes ? name + 1 : plan->routed_end;
        }
    }
    return true;
}

const struct plan *plan_retain(const struct plan *plan)
{
    if (plan) {
        refcount_retain(&plan->refs);
    }
    return plan;
}

static void table_free(struct table *table)
{
    for (size_t i = 0; i < table->history.count; i++) {
        free(table->history.items[i].before.items);
    }
    free(table->history.items);
    free(table->cache.items);
    free(table->waits);
}

void plan_release(const struct plan *plan)
{
    if (!plan || !refcount_release(&plan->refs)) {
        return;
    }
    struct plan *owned = (struct plan *)plan;
    for (uint32_t v = 0; v < owned->topology->node_count; v++) {
        table_free(&owned->tables[v]);
    }
    for (size_t i = 0; i < owned->candidates.count; i++) {
        free(owned->candidates.items[i].solver);
        free(owned->candidates.items[i].copies);
    }
    free(owned->candidates.items);
    free(owned->tables);
    free(owned->holders);
    free(owned->first_holder);
    free(owned->prefixes);
    free(owned->solver);
    warnings_free(&owned->warnings);
    names_release(owned->names);
    network_release(owned->network);
    free(owned);
}

const struct candidate *plan_candidate(const struct plan *plan, const char *solver)
{
    for (size_t i = 0; i < plan->candidates.count; i++) {
        if (strcmp(plan->candidates.items[i].solver, solver) == 0) {
            return &plan->candidates.items[i];
        }
    }
    return NULL;
}

double plan_gap(const struct plan *plan)
{
    return optimality_gap(plan->metrics.mean_cost, plan->lower_bound, plan->metrics.no_cache_cost);
}

double plan_stability_gap(const struct plan *plan)
{
    return fmin(plan_gap(plan), optimality_gap(plan->lower_bound + plan->stability_cost,
                                               plan->lower_bound, plan->metrics.no_cache_cost));
}

size_t plan_find_copy(const struct plan *plan, uint32_t name, uint32_t node)
{
    size_t low = plan->first_holder[name];
    size_t high = plan->first_holder[name + 1];
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (plan->holders[middle] == node) {
            return middle;
        }
        if (plan->holders[middle] < node) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return SIZE_MAX;
}

uint32_t plan_name_in(const struct plan *other, const struct plan *plan, uint32_t name)
{
    return names_find(other->names, names_text(plan->names, name), names_length(plan->names, name));
}

uint32_t plan_node_in(const struct plan *other, const struct topology *topology, uint32_t node)
{
    const char *id = topology->nodes[node].id;
    return other->topology == topology ? node : topology_find(other->topology, id, strlen(id));
}
