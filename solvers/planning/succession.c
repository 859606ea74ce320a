#include "solvers/planning/succession.h"

#include <inttypes.h>

#include "solvers/planning/plan_making.h"
#include "solvers/planning/topology_bytes.h"

struct plan *succession_start(const struct workspace *workspace, enum plan_cause cause)
{
    const struct situation *situation = workspace->situation;
    struct plan *plan = plan_new(network_retain(situation->network));
    plan->version = workspace->version;
    plan->created = plan->as_of = situation->now;
    plan->cause = cause;
    plan->routing = policy_routing(workspace->policy);
    plan->objective = workspace->policy->objective;
    plan->budget = situation->resize ? workspace->problem->budget : workspace->policy->budget;
    plan->max_routes = workspace->policy->max_routes;
    plan->drain_timeout_s = workspace->policy->drain_timeout_s;
    warnings_extend(&plan->warnings, &workspace->warnings);
    return plan;
}

void succession_inherit_scores(struct plan *plan, const struct precedent *source)
{
    plan->metrics = source->plan->metrics;
    plan->metrics_stale = true;
    plan->lower_bound = source->plan->lower_bound;
    plan->stability_cost = source->plan->stability_cost;
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        const struct table *old = precedent_table(source, v);
        bool serving = old && node_has_live_cache(&plan->topology->nodes[v]);
        plan->tables[v].hits = serving ? old->hits : 0;
        plan->tables[v].shadow_price = serving ? old->shadow_price : NAN;
        plan->tables[v].least_saving = serving ? old->least_saving : NAN;
    }
}

static bool same_routed_names(const struct plan *plan, const struct plan *old)
{
    /* With the same tables, both have the same placed names, and those come first. */
    bool same = plan->routed_end == old->routed_end;
    bool cut = plan->routed_end < plan->name_count && plan_copies(plan, plan->routed_end) > 0;
    for (uint32_t name = 0; same && cut && name < plan->routed_end; name++) {
        same = plan_name_in(old, plan, name) < old->routed_end;
    }
    return same;
}

/* Given the same tables. */
static bool same_routes(const struct plan *plan, const struct plan *old)
{
    return plan->routing.kind == old->routing.kind &&
           plan->routing.max_hops == old->routing.max_hops &&
           topology_equal(plan->topology, old->topology) && same_routed_names(plan, old);
}

static void warn_of_limits(struct plan *plan)
{
    uint32_t placed = 0;
    for (uint32_t name = 0; name < plan->name_count; name++) {
        placed += plan_copies(plan, name) > 0;
    }
    if (placed > plan->max_routes) {
        warnings_add(&plan->warnings,
                     "max_routes cuts the routes to the %" PRIu64 " most requested of %" PRIu32
                     " placed names; other routers ask the origin for the rest",
                     plan->max_routes, placed);
    }
    double used = 0;
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        used += (double)plan->tables[v].used;
    }
    if (plan->budget != NO_BUDGET && used > (double)plan->budget) {
        warnings_add(&plan->warnings,
                     "the copies on draining and down routers exceed the budget by themselves");
    }
}

bool succession_finish(const struct workspace *workspace, struct plan *plan, bool tables_changed)
{
    plan_index(plan);
    warn_of_limits(plan);
    const struct plan *old = workspace->in_force.plan;
    if (!old || tables_changed || !same_routes(plan, old)) {
        return true;
    }
    plan->version = old->version;
    plan->created = old->created;
    return false;
}
