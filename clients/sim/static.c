/* The strategies that put one plan in force before the first request, and never change it. */
#include "clients/sim/foresight.h"
#include "clients/sim/planned.h"

static void *start_static(const struct setup *setup, const char *solver, struct meter *meter,
                          struct error *err)
{
    const struct plan *plan = foresight_plan(setup, solver, setup->policy->routing, err);
    if (!plan) {
        return NULL;
    }
    enum reactive_use use = setup->policy->dynamic_share > 0 ? REACTIVE_ALWAYS : REACTIVE_NEVER;
    struct planned *planned = planned_new(setup, meter, (struct planned_options){.reactive = use});
    planned_install(planned, plan);
    plan_release(plan);
    return planned;
}

static void *start_fixed(const struct setup *setup, const char *argument, struct meter *meter,
                         struct error *err)
{
    (void)argument, (void)err;
    struct planned *planned = planned_new(setup, meter, (struct planned_options){0});
    planned_install_placement(planned, setup->given);
    return planned;
}

static void serve(void *state, const struct request *request)
{
    planned_serve(state, request);
}

static void stop(void *state)
{
    planned_free(state);
}

const struct strategy strategy_static = {
    .name = "static",
    .help = "one plan, solved on the whole trace's demand",
    .takes_solver = true,
    .knows_future = true,
    .start = start_static,
    .serve = serve,
    .stop = stop,
};

const struct strategy strategy_fixed = {
    .name = "fixed",
    .help = "the plan of --placement",
    .takes_placement = true,
    .start = start_fixed,
    .serve = serve,
    .stop = stop,
};
