/*
 * A drain makes before it breaks. Solvers see no room on a draining node, so a round places
 * elsewhere whatever is worth keeping. Each copy then waits for one replacement, a new copy if
 * there is one, until that router reports it filled. A copy that the round wants nowhere goes at
 * once, and the time-out ends every wait.
 */
#include "solvers/planning/drains.h"

struct draining {
    const struct workspace *workspace;
    const struct placement *next;
    const struct placement *goal;
    bool round_expected;
    uint64_t *held_since; /* parallel to the holders of the plan in force; made when needed */
};

static bool is_filled(struct drain_wait wait, const uint64_t *filled)
{
    return wait.reason == DRAIN_AWAITS_FILL && filled && filled[wait.replacement] >= wait.version;
}

bool plan_drain_due(const struct plan *plan, const uint64_t *filled, double now)
{
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        const struct table *table = &plan->tables[v];
        for (size_t i = 0; table->waits && i < table->cache.count; i++) {
            if (now - table->drain_started >= plan->drain_timeout_s ||
                is_filled(table->waits[i], filled)) {
                return true;
            }
        }
    }
    return false;
}

/* For each copy, the oldest version since which its table is known to have held it. */
static uint64_t *find_held_since(const struct plan *plan)
{
    uint64_t *since = NEW_ARRAY(uint64_t, plan->first_holder[plan->name_count]);
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        const struct table *table = &plan->tables[v];
        uint64_t version = table->version;
        for (size_t age = 0; age <= table->history.count; age++) {
            bool oldest = age == table->history.count;
            const struct item_list *came =
                oldest ? &table->cache : &table->history.items[age].before;
            for (size_t i = 0; i < came->count; i++) {
                size_t copy = plan_find_copy(plan, came->items[i].name, v);
                if (copy != SIZE_MAX && since[copy] == 0) {
                    since[copy] = version;
                }
            }
            version = oldest ? version : table->history.items[age].version;
        }
    }
    return since;
}

/* The nearest holder, taking those that are new before the others. NO_ID if none is reachable. */
static uint32_t find_replacement(const struct workspace *workspace,
                                 const struct placement *placement, uint32_t content, uint32_t node)
{
    const struct path_tree *tree = paths_toward(workspace->situation->network->paths, node);
    const uint32_t *id_rank = workspace->topology->id_rank;
    const struct holders *holders = &placement->holders[content];
    uint32_t best[2] = {NO_ID, NO_ID}; /* of the new, and of the old */
    for (uint32_t i = 0; i < holders->count; i++) {
        uint32_t holder = holders->nodes[i];
        uint32_t *rival = &best[placement_holds(workspace->held, content, holder)];
        double cost = tree->cost[holder];
        if (isfinite(cost) && (*rival == NO_ID || cost < tree->cost[*rival] ||
                               (cost == tree->cost[*rival] && id_rank[holder] < id_rank[*rival]))) {
            *rival = holder;
        }
    }
    return best[0] != NO_ID ? best[0] : best[1];
}

static struct drain_wait await_fill(struct draining *draining, uint32_t name, uint32_t replacement)
{
    const struct precedent *in_force = &draining->workspace->in_force;
    struct drain_wait wait = {DRAIN_AWAITS_FILL, replacement, draining->workspace->version};
    size_t copy = plan_find_copy(in_force->plan, name, in_force->node_then[replacement]);
    if (copy != SIZE_MAX) {
        if (!draining->held_since) {
            draining->held_since = find_held_since(in_force->plan);
        }
        wait.version = draining->held_since[copy];
    }
    return wait;
}

/* Brings the wait up to date. False if there is nothing to wait for. */
static bool review_wait(struct draining *draining, uint32_t name, uint32_t node,
                        struct drain_wait *wait)
{
    const struct workspace *workspace = draining->workspace;
    uint32_t content = workspace->in_force.content_of[name];
    if (wait->reason == DRAIN_AWAITS_FILL) {
        wait->replacement = workspace->in_force.node_now[wait->replacement];
        if (placement_holds(draining->next, content, wait->replacement)) {
            return true;
        }
        *wait = (struct drain_wait){.reason = DRAIN_AWAITS_ROUND};
    }
    if (!draining->goal && draining->round_expected) {
        return true;
    }
    const struct placement *goal = draining->goal ? draining->goal : draining->next;
    uint32_t replacement = find_replacement(workspace, goal, content, node);
    if (replacement == NO_ID) {
        return !draining->goal;
    }
    *wait = placement_holds(draining->next, content, replacement)
                ? await_fill(draining, name, replacement)
                : (struct drain_wait){.reason = DRAIN_AWAITS_ALLOWANCE};
    return true;
}

static struct remnant drain(struct draining *draining, uint32_t node, const struct table *table)
{
    const struct workspace *workspace = draining->workspace;
    double now = workspace->situation->now;
    struct remnant remnant = {.drain_started =
                                  table->waits ? fmin(now, table->drain_started) : now};
    if (now - remnant.drain_started >= workspace->policy->drain_timeout_s) {
        return remnant;
    }
    uint64_t space = workspace->topology->nodes[node].capacity;
    for (size_t i = 0; i < table->cache.count; i++) {
        struct item item = table->cache.items[i];
        struct drain_wait wait = table->waits ? table->waits[i] : (struct drain_wait){0};
        if (item.size <= space &&
            !problem_excludes(workspace->problem, workspace->in_force.content_of[item.name],
                              node) &&
            review_wait(draining, item.name, node, &wait) &&
            !is_filled(wait, workspace->situation->filled)) {
            space -= item.size;
            VECTOR_PUSH(&remnant.cache, item);
            VECTOR_PUSH(&remnant.waits, wait);
        }
    }
    return remnant;
}

static struct remnant freeze(const struct table *table, uint64_t space)
{
    struct remnant remnant = {0};
    for (size_t i = 0; i < table->cache.count; i++) {
        if (table->cache.items[i].size <= space) {
            space -= table->cache.items[i].size;
            VECTOR_PUSH(&remnant.cache, table->cache.items[i]);
        }
    }
    return remnant;
}

struct remnant *remnants_new(const struct workspace *workspace, const struct placement *next,
                             const struct placement *goal)
{
    const struct topology *topology = workspace->topology;
    bool known_idle = workspace->situation->forecast && !situation_demand(workspace->situation);
    struct draining draining = {
        .workspace = workspace,
        .next = next,
        .goal = goal,
        .round_expected = !workspace->policy->paused && !known_idle,
    };
    struct remnant *remnants = NEW_ARRAY(struct remnant, topology->node_count);
    for (uint32_t v = 0; v < topology->node_count; v++) {
        const struct table *table = precedent_table(&workspace->in_force, v);
        if (!table || workspace->in_force.plan->topology->unit != topology->unit) {
            remnants[v].drain_started = workspace->situation->now;
        } else if (topology->nodes[v].state == NODE_DOWN) {
            remnants[v] = freeze(table, topology->nodes[v].capacity);
        } else if (topology->nodes[v].state == NODE_DRAINING) {
            remnants[v] = drain(&draining, v, table);
        }
    }
    free(draining.held_since);
    return remnants;
}

void remnants_free(struct remnant *remnants, uint32_t node_count)
{
    for (uint32_t v = 0; v < node_count; v++) {
        free(remnants[v].cache.items);
        free(remnants[v].waits.items);
    }
    free(remnants);
}
