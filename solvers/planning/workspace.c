#include "solvers/planning/workspace.h"

#include <string.h>

#include "solvers/base/rank.h"

const struct demand *situation_demand(const struct situation *situation)
{
    const struct demand *demand =
        situation->forecast ? situation->forecast->demand : situation->demand;
    return demand && demand->first[demand->name_count] > 0 ? demand : NULL;
}

enum planning_order situation_order(const struct situation *situation)
{
    const struct planning_watch *watch = &situation->watch;
    return watch->order ? watch->order(watch->data) : PLANNING_GO_ON;
}

double situation_clock(const struct situation *situation)
{
    return situation->watch.clock ? situation->watch.clock(situation->watch.data) : 0;
}

/* Whether node numbers mean the same in both. */
static bool same_nodes(const struct topology *a, const struct topology *b)
{
    bool same = a->node_count == b->node_count;
    for (uint32_t v = 0; same && a != b && v < a->node_count; v++) {
        same = strcmp(a->nodes[v].id, b->nodes[v].id) == 0;
    }
    return same;
}

static uint32_t *map_nodes(const struct topology *from, const struct topology *to)
{
    uint32_t *map = NEW_ARRAY(uint32_t, from->node_count);
    for (uint32_t v = 0; v < from->node_count; v++) {
        map[v] = topology_find(to, from->nodes[v].id, strlen(from->nodes[v].id));
    }
    return map;
}

static bool demand_is_foreign(const struct workspace *workspace)
{
    const struct topology *then = workspace->situation->demand_topology;
    return then && !same_nodes(then, workspace->topology);
}

static const struct demand *renumber_demand(struct workspace *workspace,
                                            const struct demand *demand)
{
    const struct topology *then = workspace->situation->demand_topology;
    uint32_t *node_now = map_nodes(then, workspace->topology);
    struct demand_builder *builder = demand_builder_new();
    uint32_t gone = NO_ID;
    for (uint32_t name = 0; name < demand->name_count; name++) {
        demand_builder_name(builder, names_text(demand->names, name),
                            names_length(demand->names, name), demand->sizes[name]);
        for (size_t i = demand->first[name]; i < demand->first[name + 1]; i++) {
            struct demand_entry entry = demand->entries[i];
            if (node_now[entry.router] == NO_ID) {
                gone = entry.router;
            } else {
                demand_builder_add(builder, name, node_now[entry.router], entry.requests);
            }
        }
    }
    if (gone != NO_ID) {
        warnings_add(&workspace->warnings,
                     "demand from routers that are not in the topology is ignored, such as \"%s\"",
                     then->nodes[gone].id);
    }
    free(node_now);
    return demand_builder_finish(builder);
}

static const struct demand *todays_demand(struct workspace *workspace, enum workspace_use use)
{
    const struct demand *demand = situation_demand(workspace->situation);
    if (!demand || use == FOR_FITTING || use == FOR_RULES) {
        return demand_builder_finish(demand_builder_new());
    }
    return demand_is_foreign(workspace) ? renumber_demand(workspace, demand)
                                        : demand_retain(demand);
}

/* A demand, with the placed names that it lacks. It borrows the entries, which are most of it. */
struct catalogue {
    const struct demand *demand;
    const struct policy *only_ruled; /* if set, only names that its rules are about are added */
    struct names *names;             /* NULL while the demand's own will do */
    VECTOR(uint64_t) sizes;
};

static uint32_t catalogue_name(struct catalogue *catalogue, const char *text, size_t length)
{
    const struct demand *demand = catalogue->demand;
    if (!catalogue->names) {
        uint32_t known = names_find(demand->names, text, length);
        if (known < demand->name_count) {
            return known;
        }
        catalogue->names = names_new();
        for (uint32_t name = 0; name < demand->name_count; name++) {
            names_intern(catalogue->names, names_text(demand->names, name),
                         names_length(demand->names, name));
        }
    }
    uint32_t id = names_intern(catalogue->names, text, length);
    if (id == catalogue->sizes.count) {
        VECTOR_PUSH(&catalogue->sizes, 0);
    }
    return id;
}

static bool is_excludable(const struct policy *policy, const char *name)
{
    for (size_t i = 0; i < policy->rules.count; i++) {
        const struct rule *rule = &policy->rules.items[i];
        if (rule->kind == RULE_EXCLUDE && strncmp(name, rule->text, strlen(rule->text)) == 0) {
            return true;
        }
    }
    return false;
}

/* By the plan's name; NO_ID for one that is not wanted. */
static uint32_t *catalogue_names(struct catalogue *catalogue, const struct plan *plan)
{
    const struct policy *policy = catalogue->only_ruled;
    uint32_t *ids = NEW_ARRAY(uint32_t, plan->name_count);
    for (size_t i = 0; policy && i < policy->rules.count; i++) {
        const char *text = policy->rules.items[i].text;
        uint32_t name = names_find(plan->names, text, strlen(text));
        if (name != NO_ID) {
            ids[name] = true;
        }
    }
    for (uint32_t name = 0; name < plan->name_count; name++) {
        const char *text = names_text(plan->names, name);
        bool wanted =
            plan_copies(plan, name) > 0 && (!policy || ids[name] || is_excludable(policy, text));
        ids[name] =
            wanted ? catalogue_name(catalogue, text, names_length(plan->names, name)) : NO_ID;
    }
    return ids;
}

/* A size that is no longer reported is taken from the tables. */
static void catalogue_plan(struct catalogue *catalogue, const struct plan *plan)
{
    uint32_t *ids = catalogue_names(catalogue, plan);
    /* Active nodes first: the tables of the others are not kept up to date. */
    for (int pass = 0; pass < 2 && plan->topology->unit == UNIT_BYTES; pass++) {
        for (uint32_t v = 0; v < plan->topology->node_count; v++) {
            const struct item_list *cache = &plan->tables[v].cache;
            bool its_turn = (plan->topology->nodes[v].state == NODE_ACTIVE) == (pass == 0);
            for (size_t i = 0; its_turn && i < cache->count; i++) {
                uint32_t id = ids[cache->items[i].name];
                if (id != NO_ID && catalogue->sizes.items[id] == 0) {
                    catalogue->sizes.items[id] = cache->items[i].size;
                }
            }
        }
    }
    free(ids);
}

static struct catalogue catalogue_new(const struct workspace *workspace,
                                      const struct demand *demand, enum workspace_use use)
{
    struct catalogue catalogue = {.demand = demand,
                                  .only_ruled = use == FOR_RULES ? workspace->policy : NULL};
    VECTOR_RESERVE(&catalogue.sizes, (size_t)demand->name_count + 1);
    for (uint32_t name = 0; name < demand->name_count; name++) {
        catalogue.sizes.items[catalogue.sizes.count++] = demand->sizes[name];
    }
    if (workspace->in_force.plan) {
        catalogue_plan(&catalogue, workspace->in_force.plan);
    }
    if (workspace->source.plan && workspace->source.plan != workspace->in_force.plan) {
        catalogue_plan(&catalogue, workspace->source.plan);
    }
    return catalogue;
}

static uint64_t budget_left(const struct workspace *workspace)
{
    uint64_t budget = workspace->policy->budget;
    for (uint32_t v = 0; budget != NO_BUDGET && v < workspace->topology->node_count; v++) {
        const struct node *node = &workspace->topology->nodes[v];
        const struct table *table = precedent_table(&workspace->in_force, v);
        if (table && node->state != NODE_ACTIVE &&
            workspace->in_force.plan->topology->unit == workspace->topology->unit) {
            uint64_t parked = table->used < node->capacity ? table->used : node->capacity;
            budget -= parked < budget ? parked : budget;
        }
    }
    return budget;
}

static struct problem *pose(const struct workspace *workspace, const struct catalogue *catalogue)
{
    const struct demand *demand = catalogue->demand;
    struct demand widened = {
        .names = catalogue->names ? catalogue->names : demand->names,
        .name_count = (uint32_t)catalogue->sizes.count,
        .sizes = catalogue->sizes.items,
        .first = NEW_ARRAY(size_t, catalogue->sizes.count + 1),
        .entries = demand->entries,
    };
    for (uint32_t name = 0; name <= widened.name_count; name++) {
        widened.first[name] = demand->first[name < demand->name_count ? name : demand->name_count];
    }
    struct problem_settings settings = policy_problem_settings(workspace->policy);
    settings.budget = budget_left(workspace);
    settings.resize = workspace->situation->resize;
    settings.reserved = workspace->reserved;
    if (demand->name_count == 0) {
        settings.routing.kind = ROUTING_ON_PATH; /* nothing is served: spare the caches' paths */
    }
    struct problem *problem = problem_new(workspace->situation->network, &widened, &settings,
                                          workspace->situation->workers);
    free(widened.first);
    return problem;
}

static struct precedent precedent_new(const struct plan *plan, const struct topology *topology)
{
    if (!plan) {
        return (struct precedent){0};
    }
    return (struct precedent){
        .plan = plan,
        .content_of = NEW_ARRAY(uint32_t, plan->name_count),
        .node_then = map_nodes(topology, plan->topology),
        .node_now = map_nodes(plan->topology, topology),
    };
}

static void precedent_match(struct precedent *precedent, const struct problem *problem)
{
    const struct plan *plan = precedent->plan;
    for (uint32_t name = 0; plan && name < plan->name_count; name++) {
        precedent->content_of[name] = plan_copies(plan, name) == 0
                                          ? NO_ID
                                          : problem_find(problem, names_text(plan->names, name),
                                                         names_length(plan->names, name));
    }
}

static void precedent_free(struct precedent *precedent)
{
    free(precedent->content_of);
    free(precedent->node_then);
    free(precedent->node_now);
}

static void set_problem(struct workspace *workspace, const struct catalogue *catalogue)
{
    placement_free(workspace->held);
    problem_free(workspace->problem);
    workspace->problem = pose(workspace, catalogue);
    workspace->scored = workspace->problem->total_weight > 0;
    workspace->held = placement_new_empty(workspace->problem);
    const struct precedent *in_force = &workspace->in_force;
    precedent_match(&workspace->in_force, workspace->problem);
    if (workspace->source.plan != in_force->plan) {
        precedent_match(&workspace->source, workspace->problem);
    }
    for (uint32_t name = 0; in_force->plan && name < in_force->plan->name_count; name++) {
        for (uint32_t i = 0; i < plan_copies(in_force->plan, name); i++) {
            uint32_t node = in_force->node_now[plan_holders(in_force->plan, name)[i]];
            if (node != NO_ID && in_force->content_of[name] != NO_ID) {
                placement_append(workspace->held, in_force->content_of[name], node);
            }
        }
    }
}

static uint64_t share_of(uint64_t capacity, double share)
{
    /* Rounded up, but 0.07 of 100 is 7. */
    return (uint64_t)ceil((double)capacity * share * (1 - 1e-15));
}

/* "auto" is decided by rounds; until the next, each cache keeps the share that it had. */
static void reserve_as_known(struct workspace *workspace)
{
    double share = workspace->policy->dynamic_share;
    for (uint32_t v = 0; v < workspace->topology->node_count; v++) {
        uint64_t capacity = workspace->topology->nodes[v].capacity;
        const struct table *table = precedent_table(&workspace->source, v);
        if (share != DYNAMIC_SHARE_AUTO) {
            workspace->reserved[v] = share_of(capacity, share);
        } else if (table && table->capacity == capacity) {
            workspace->reserved[v] = table->reserved;
        } else if (table && table->capacity > 0) {
            workspace->reserved[v] =
                share_of(capacity, (double)table->reserved / (double)table->capacity);
        }
    }
}

/* Never at the expense of a pin. Returns whether anything is reserved. */
static bool reserve_by_forecast(struct workspace *workspace)
{
    forecast_reserve(workspace->situation->forecast, workspace->held, workspace->reserved);
    struct placement *pins = placement_new(workspace->problem);
    bool any = false;
    for (uint32_t v = 0; v < workspace->topology->node_count; v++) {
        uint64_t most = workspace->topology->nodes[v].capacity - pins->used[v];
        workspace->reserved[v] = workspace->reserved[v] < most ? workspace->reserved[v] : most;
        any |= workspace->reserved[v] > 0;
    }
    placement_free(pins);
    return any;
}

static void build(struct workspace *workspace, enum workspace_use use)
{
    const struct forecast *forecast = workspace->situation->forecast;
    bool deciding = use == FOR_SOLVING && workspace->policy->dynamic_share == DYNAMIC_SHARE_AUTO &&
                    !demand_is_foreign(workspace);
    if (!deciding) {
        reserve_as_known(workspace);
    }
    const struct demand *demand = todays_demand(workspace, use);
    struct catalogue catalogue = catalogue_new(workspace, demand, use);
    set_problem(workspace, &catalogue);
    if (deciding && workspace->in_force.plan && forecast && forecast->reactive &&
        reserve_by_forecast(workspace)) {
        set_problem(workspace, &catalogue);
    }
    names_release(catalogue.names);
    free(catalogue.sizes.items);
    demand_release(demand);
}

struct workspace *workspace_new(const struct situation *situation, const struct plan *source,
                                enum workspace_use use)
{
    const struct plan *in_force = situation->in_force;
    uint64_t next_version = in_force ? in_force->version + 1 : 1;
    struct workspace *workspace = NEW(struct workspace);
    workspace->situation = situation;
    workspace->policy = situation->policy;
    workspace->topology = situation->network->topology;
    workspace->version = situation->version ? situation->version : next_version;
    workspace->reserved = NEW_ARRAY(uint64_t, workspace->topology->node_count);
    workspace->in_force = precedent_new(in_force, workspace->topology);
    workspace->source =
        source == in_force ? workspace->in_force : precedent_new(source, workspace->topology);
    if (situation->warnings) {
        warnings_extend(&workspace->warnings, situation->warnings);
    }
    if (situation->forecast) {
        warnings_extend(&workspace->warnings, &situation->forecast->warnings);
    }
    build(workspace, use);
    warnings_extend(&workspace->warnings, &workspace->problem->warnings);
    return workspace;
}

void workspace_free(struct workspace *workspace)
{
    if (workspace->source.plan != workspace->in_force.plan) {
        precedent_free(&workspace->source);
    }
    precedent_free(&workspace->in_force);
    placement_free(workspace->held);
    problem_free(workspace->problem);
    warnings_free(&workspace->warnings);
    free(workspace->reserved);
    free(workspace);
}

struct placement *workspace_carry_over(const struct workspace *workspace)
{
    /* Under a budget the tables take turns, so that each gives up a like share. */
    VECTOR(struct ranked) copies = {0};
    for (uint32_t v = 0; v < workspace->topology->node_count; v++) {
        const struct table *table = precedent_table(&workspace->source, v);
        for (size_t i = 0; table && i < table->cache.count; i++) {
            uint32_t content = workspace->source.content_of[table->cache.items[i].name];
            VECTOR_PUSH(&copies,
                        (struct ranked){-(double)i / (double)table->cache.count, v, content});
        }
    }
    if (workspace->problem->budget != NO_BUDGET && copies.count > 0) {
        ranked_sort(copies.items, copies.count);
    }
    const struct problem *problem = workspace->problem;
    struct placement *placement = placement_new(problem);
    for (size_t i = 0; i < copies.count; i++) {
        uint32_t content = copies.items[i].tag;
        uint32_t node = copies.items[i].id;
        if (problem->contents[content].size <= placement_space(placement, node) &&
            problem_allows(problem, content, node) && !problem_is_pinned(problem, content, node)) {
            placement_append(placement, content, node);
        }
    }
    free(copies.items);
    return placement;
}
