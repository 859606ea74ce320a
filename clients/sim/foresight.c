#include "clients/sim/foresight.h"

#include "api/cli/clock.h"
#include "solvers/planning/planning.h"

static double read_clock(void *data)
{
    (void)data;
    return clock_monotonic();
}

static void pass_on_warnings(const struct setup *setup, const struct plan *plan)
{
    warnings_extend(setup->warnings, &plan->warnings);
    for (size_t i = 0; i < plan->candidates.count; i++) {
        if (plan->candidates.items[i].cut_short) {
            warnings_add(setup->warnings,
                         "%s stopped at the time limit; raise it with --set time_limit_s=SECONDS",
                         plan->candidates.items[i].solver);
        }
    }
}

const struct plan *foresight_plan(const struct setup *setup, const char *solver,
                                  enum routing_kind routing, struct error *err)
{
    struct policy *policy = policy_copy(setup->policy);
    policy->routing = routing;
    policy->max_routes = UINT32_MAX; /* simulated routers know of every copy */
    policy->solver_count = solver ? 0 : policy->solver_count;
    struct situation situation = {
        .network = setup->network,
        .policy = policy,
        .demand = setup->demand,
        .skip_bound = true,
        .workers = setup->workers,
        .watch = {.clock = read_clock},
    };
    struct outcome outcome = {0};
    const struct plan *plan = NULL;
    if ((!solver || policy_add_solver(policy, solver, err)) &&
        plan_round(&situation, &outcome, err)) {
        plan = plan_retain(outcome.plan);
        pass_on_warnings(setup, plan);
    }
    outcome_free(&outcome);
    policy_release(policy);
    return plan;
}
