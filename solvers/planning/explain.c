/* An explanation poses a problem of one content, so that the evaluator and the rules answer it. */
#include "solvers/planning/explain.h"

#include <string.h>

#include "solvers/planning/allowance.h"

const char *const verdict_names[] = {
    "no_demand", "no_origin", "unknown_size", "no_gain",  "excluded", "too_large",
    "outranked", "budget",    "fill_cost",    "max_fill", "paused",   "not_chosen",
};

const char *const verdict_sentences[] = {
    [VERDICT_NO_DEMAND] = "No requests for it are known.",
    [VERDICT_NO_ORIGIN] = "The routers that ask for it can reach no origin for it.",
    [VERDICT_UNKNOWN_SIZE] = "Its size is unknown, so it is not placed. Report its size.",
    [VERDICT_NO_GAIN] = "No further copy would serve any request more cheaply.",
    [VERDICT_EXCLUDED] = "An exclude rule keeps it from the cache where a copy would help.",
    [VERDICT_TOO_LARGE] = "It does not fit into the planned part of the cache where it would help.",
    [VERDICT_OUTRANKED] = "Another copy would save less than the copies that it would displace.",
    [VERDICT_BUDGET] = "The budget is used up by copies that save more.",
    [VERDICT_FILL_COST] = "Another copy would not save enough to repay fetching it.",
    [VERDICT_MAX_FILL] = "Another copy would pay, but max_fill holds it back for now.",
    [VERDICT_PAUSED] = "Another copy would pay, but solving is paused.",
    [VERDICT_NOT_CHOSEN] =
        "Another copy would pay now; the last round did not find it worth a change.",
};

struct inquiry {
    const struct situation *situation;
    const struct plan *plan;
    struct problem *problem;
    uint32_t content;
    struct placement *held;
    struct service *services;
    uint64_t budget_left;
    double least_saving; /* over all tables */
};

static uint64_t placed_bytes(const struct plan *plan, uint32_t name)
{
    if (name == NO_ID || plan_copies(plan, name) == 0 || plan->topology->unit != UNIT_BYTES) {
        return 0;
    }
    const struct item *item = plan->tables[plan_holders(plan, name)[0]].cache.items;
    while (item->name != name) {
        item++;
    }
    return item->size;
}

static void gather_demand(const struct situation *situation, const char *name, size_t length,
                          struct explanation *explanation)
{
    const struct topology *now = situation->network->topology;
    const struct topology *then = situation->demand_topology ? situation->demand_topology : now;
    const struct demand *demand = situation_demand(situation);
    uint32_t id = demand ? names_find(demand->names, name, length) : NO_ID;
    if (!demand || id >= demand->name_count) {
        return;
    }
    explanation->size = demand->sizes[id];
    for (size_t i = demand->first[id]; i < demand->first[id + 1]; i++) {
        const char *router = then->nodes[demand->entries[i].router].id;
        struct explained_demand asked = {topology_find(now, router, strlen(router)),
                                         demand->entries[i].requests,
                                         {NO_ID, 0, NAN}};
        if (asked.router != NO_ID) {
            VECTOR_PUSH(&explanation->demand, asked);
            explanation->requests += asked.requests;
        }
    }
}

static struct problem *pose(const struct situation *situation, const char *name, size_t length,
                            const struct explanation *explanation)
{
    struct demand_builder *builder = demand_builder_new();
    uint32_t id = demand_builder_name(builder, name, length, explanation->size);
    for (size_t i = 0; i < explanation->demand.count; i++) {
        demand_builder_add(builder, id, explanation->demand.items[i].router,
                           explanation->demand.items[i].requests);
    }
    if (explanation->size == 0 && explanation->requests > 0 &&
        situation->policy->objective == OBJECTIVE_BYTES) {
        /* A content of unknown size weighs the median, which a nameless one supplies. */
        demand_builder_name(builder, "", 0,
                            (uint64_t)demand_median_size(situation_demand(situation)));
    }
    const struct demand *demand = demand_builder_finish(builder);
    struct problem_settings settings = policy_problem_settings(situation->policy);
    struct problem *problem = problem_new(situation->network, demand, &settings, NULL);
    demand_release(demand);
    return problem;
}

static void explain_copies(const struct inquiry *inquiry, struct explanation *explanation)
{
    const struct problem *problem = inquiry->problem;
    const struct content *content = &problem->contents[inquiry->content];
    const struct holders *holders = &inquiry->held->holders[inquiry->content];
    double *served = NEW_ARRAY(double, problem->topology->node_count);
    struct service *by_router = NEW_ARRAY(struct service, problem->topology->node_count);
    for (size_t i = 0; i < explanation->demand.count; i++) {
        by_router[explanation->demand.items[i].router] = explanation->demand.items[i].service;
    }
    for (uint32_t e = 0; e < content->entry_count; e++) {
        by_router[content->entries[e].router] = inquiry->services[e];
    }
    for (size_t i = 0; i < explanation->demand.count; i++) {
        struct explained_demand *asked = &explanation->demand.items[i];
        asked->service = by_router[asked->router];
        if (asked->service.cache != NO_ID) {
            served[asked->service.cache] += asked->requests;
        }
    }
    double *savings = NEW_ARRAY(double, holders->count);
    evaluate_savings(problem, inquiry->content, holders->nodes, holders->count, savings);
    for (uint32_t i = 0; i < holders->count; i++) {
        uint32_t node = holders->nodes[i];
        bool pinned = problem_is_pinned(problem, inquiry->content, node);
        VECTOR_PUSH(&explanation->copies,
                    (struct explained_copy){node, served[node], savings[i], pinned});
    }
    free(savings);
    free(by_router);
    free(served);
}

/* Fills in the rest of the prospect, and says what stands in its way. */
static enum verdict judge(const struct inquiry *inquiry, struct prospect *prospect)
{
    const struct situation *situation = inquiry->situation;
    const struct problem *problem = inquiry->problem;
    uint64_t size = problem->contents[inquiry->content].size;
    uint32_t then = plan_node_in(inquiry->plan, problem->topology, prospect->node);
    const struct table *table = then == NO_ID ? &(struct table){0} : &inquiry->plan->tables[then];
    uint64_t room = problem->room[prospect->node];
    if (problem_excludes(problem, inquiry->content, prospect->node)) {
        return VERDICT_EXCLUDED;
    }
    if (size + table->reserved > room) {
        return VERDICT_TOO_LARGE;
    }
    struct fills fills = forecast_fills(situation->forecast, inquiry->held);
    prospect->fill_price = fill_price(&fills, inquiry->content, prospect->node);
    bool full = table->used + table->reserved + size > room;
    if (full || size > inquiry->budget_left) {
        prospect->displaced = (full ? table->least_saving : inquiry->least_saving) * (double)size;
        if (!(prospect->saving > prospect->displaced)) {
            return full ? VERDICT_OUTRANKED : VERDICT_BUDGET;
        }
    }
    if (prospect->saving - prospect->displaced <= prospect->fill_price) {
        return VERDICT_FILL_COST;
    }
    if (situation->policy->paused) {
        return VERDICT_PAUSED;
    }
    struct allowance allowance = {situation->policy->max_fill * (double)room, table->fill_spent};
    return allowance_covers(&allowance, size) ? VERDICT_NOT_CHOSEN : VERDICT_MAX_FILL;
}

/* The prospect that clears the most hurdles; of those, the one that saves most. */
static void explain_limit(const struct inquiry *inquiry, struct explanation *explanation)
{
    const struct problem *problem = inquiry->problem;
    explanation->verdict = VERDICT_NO_GAIN;
    for (uint32_t i = 0; i < problem->cache_count; i++) {
        uint32_t node = problem->caches[i];
        struct prospect prospect = {
            .node = node,
            .saving = evaluate_gain(problem, inquiry->content, inquiry->services, node),
        };
        if (prospect.saving <= COST_EPSILON) {
            continue;
        }
        enum verdict verdict = judge(inquiry, &prospect);
        if (verdict > explanation->verdict ||
            (verdict == explanation->verdict && prospect.saving > explanation->next.saving)) {
            explanation->verdict = verdict;
            explanation->next = prospect;
        }
    }
}

static void survey_plan(struct inquiry *inquiry, uint32_t name)
{
    const struct plan *plan = inquiry->plan;
    for (uint32_t i = 0; name != NO_ID && i < plan_copies(plan, name); i++) {
        const char *id = plan->topology->nodes[plan_holders(plan, name)[i]].id;
        uint32_t node = topology_find(inquiry->problem->topology, id, strlen(id));
        if (node != NO_ID) {
            placement_force(inquiry->held, inquiry->content, node);
        }
    }
    inquiry->budget_left = inquiry->problem->budget;
    inquiry->least_saving = NAN;
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        uint64_t used = plan->tables[v].used;
        inquiry->budget_left -= used < inquiry->budget_left ? used : inquiry->budget_left;
        inquiry->least_saving = fmin(inquiry->least_saving, plan->tables[v].least_saving);
    }
}

struct explanation plan_explain(const struct situation *situation, const char *name, size_t length)
{
    struct explanation explanation = {.next.node = NO_ID};
    struct inquiry inquiry = {.situation = situation, .plan = situation->in_force};
    uint32_t placed = names_find(inquiry.plan->names, name, length);
    gather_demand(situation, name, length, &explanation);
    explanation.size = explanation.size ? explanation.size : placed_bytes(inquiry.plan, placed);
    inquiry.problem = pose(situation, name, length, &explanation);
    inquiry.content = problem_find(inquiry.problem, name, length);
    inquiry.held = placement_new_empty(inquiry.problem);
    survey_plan(&inquiry, placed);

    const struct content *content = &inquiry.problem->contents[inquiry.content];
    const struct holders *holders = &inquiry.held->holders[inquiry.content];
    inquiry.services = NEW_ARRAY(struct service, content->entry_count);
    evaluate_content(inquiry.problem, inquiry.content, holders->nodes, holders->count,
                     inquiry.services);
    explain_copies(&inquiry, &explanation);
    if (content->entry_count == 0) {
        explanation.verdict = explanation.requests > 0 ? VERDICT_NO_ORIGIN : VERDICT_NO_DEMAND;
    } else if (content->size == 0) {
        explanation.verdict = VERDICT_UNKNOWN_SIZE;
    } else {
        explain_limit(&inquiry, &explanation);
    }
    free(inquiry.services);
    placement_free(inquiry.held);
    problem_free(inquiry.problem);
    return explanation;
}

void explanation_free(struct explanation *explanation)
{
    free(explanation->demand.items);
    free(explanation->copies.items);
}
