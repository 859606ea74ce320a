/*
 * The most urgent repair, a router going down, changes routes but no table. Such a plan shares its
 * predecessor's names and copies its tables, which skips numbering a million names afresh.
 */
#include "solvers/planning/reissue.h"

#include "solvers/planning/succession.h"

static bool table_stands(const struct workspace *workspace, uint32_t node)
{
    const struct node *described = &workspace->topology->nodes[node];
    const struct table *table = precedent_table(&workspace->in_force, node);
    if (!table || table->capacity != described->capacity) {
        return false;
    }
    if (described->state == NODE_DRAINING) {
        return table->waits && table->cache.count == 0;
    }
    return described->state == NODE_DOWN || table->used <= workspace->problem->room[node];
}

static bool limits_hold(const struct workspace *workspace)
{
    const struct topology *then = workspace->in_force.plan->topology;
    bool hold = then->unit == workspace->topology->unit &&
                then->node_count == workspace->topology->node_count;
    double used = 0;
    for (uint32_t v = 0; hold && v < then->node_count; v++) {
        hold = workspace->in_force.node_then[v] == v && table_stands(workspace, v);
        used += (double)workspace->in_force.plan->tables[v].used;
    }
    return hold && used <= (double)workspace->policy->budget;
}

static bool rules_hold(const struct workspace *workspace)
{
    const struct problem *problem = workspace->problem;
    const struct placement *held = workspace->held;
    bool hold = true;
    for (size_t i = 0; hold && i < problem->pin_count; i++) {
        hold = placement_holds(held, problem->pins[i].content, problem->pins[i].node);
    }
    for (uint32_t c = 0; hold && c < problem->content_count; c++) {
        for (uint32_t i = 0; hold && i < held->holders[c].count; i++) {
            uint32_t node = held->holders[c].nodes[i];
            hold = problem->topology->nodes[node].state == NODE_DOWN ||
                   !problem_excludes(problem, c, node);
        }
    }
    return hold;
}

static struct item_list copy_list(const struct item_list *list)
{
    return (struct item_list){mem_copy(list->items, list->count, sizeof *list->items), list->count,
                              list->count};
}

static struct table copy_table(const struct workspace *workspace, uint32_t node)
{
    const struct table *old = precedent_table(&workspace->in_force, node);
    struct table table = {
        .version = old->version,
        .capacity = old->capacity,
        .used = old->used,
        .reserved = workspace->reserved[node],
        .cache = copy_list(&old->cache),
        .fill_spent = old->fill_spent,
    };
    for (size_t i = 0; i < old->history.count; i++) {
        const struct table_undo *undo = &old->history.items[i];
        VECTOR_PUSH(&table.history, (struct table_undo){undo->version, copy_list(&undo->before)});
    }
    if (workspace->topology->nodes[node].state == NODE_DRAINING) {
        table.drain_started = old->drain_started;
        table.waits = NEW_ARRAY(struct drain_wait, 0);
    }
    return table;
}

static struct plan *copy_plan(const struct workspace *workspace)
{
    const struct plan *old = workspace->in_force.plan;
    struct plan *plan = succession_start(workspace, PLAN_REPAIRED);
    plan->as_of = old->as_of;
    plan->solver = mem_string(old->solver);
    plan->names = names_retain(old->names);
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        plan->tables[v] = copy_table(workspace, v);
    }
    for (size_t i = 0; i < old->candidates.count; i++) {
        struct candidate candidate = old->candidates.items[i];
        candidate.solver = mem_string(candidate.solver);
        candidate.copies = mem_copy(candidate.copies, old->name_count, sizeof *candidate.copies);
        VECTOR_PUSH(&plan->candidates, candidate);
    }
    succession_inherit_scores(plan, &workspace->in_force);
    return plan;
}

bool reissue(const struct situation *situation, struct outcome *outcome)
{
    double started = situation_clock(situation);
    struct workspace *workspace = workspace_new(situation, situation->in_force, FOR_RULES);
    bool stands = limits_hold(workspace) && rules_hold(workspace);
    if (stands) {
        struct plan *plan = copy_plan(workspace);
        *outcome = (struct outcome){plan, succession_finish(workspace, plan, false), NULL};
        plan->seconds = situation_clock(situation) - started;
    }
    workspace_free(workspace);
    return stands;
}
