/*
 * The daemon in simulated time. Routers count what enters at them and report it at the end of each
 * interval; the ledger, the forecast and the planning round are the daemon's own, and know nothing
 * but those reports. The round takes no time, and has no time limit.
 */
#include <math.h>
#include <string.h>

#include "clients/sim/planned.h"
#include "solvers/forecast/reuse.h"
#include "solvers/planning/planning.h"

struct router {
    struct report *report;     /* the one in the making; NULL until the router has work */
    struct reuse_meter *reuse; /* NULL until its reactive part has */
};

struct controller {
    const struct setup *setup;
    struct planned *planned;
    struct router *routers; /* by node */
    struct ledger *ledger;
    struct outcome last; /* the plan in force, and the next round's warm start */
    uint64_t *filled;    /* by node: fills take no time either */
    double started;      /* the first request's time; NAN before it */
    double intervals;    /* those that have been reported */
};

static struct report *open_report(struct controller *controller, uint32_t node)
{
    struct router *router = &controller->routers[node];
    if (!router->report) {
        const char *id = controller->setup->network->topology->nodes[node].id;
        router->report = report_new();
        report_router(router->report, id, strlen(id));
    }
    return router->report;
}

/* The report has one entry for each name, in the same order. */
static void count_request(struct controller *controller, const struct request *request)
{
    struct report *report = open_report(controller, request->router);
    uint32_t name = names_find(report->names, request->name, request->name_length);
    bool is_new = name == NO_ID;
    if (is_new || request->bytes > report->sizes.items[name]) {
        struct error refused; /* as the daemon would refuse it: the request then goes uncounted */
        report_add(report, 0, request->name, request->name_length, is_new, request->bytes,
                   &refused);
    }
    if (!is_new) {
        report->entries.items[name].count++;
    }
}

static void note_visit(void *data, const struct visit *visit)
{
    struct controller *controller = data;
    struct router *router = &controller->routers[visit->node];
    if (!router->reuse) {
        router->reuse = reuse_meter_new(setup_capacity(controller->setup, visit->node));
    }
    const struct request *request = visit->request;
    reuse_meter_add(router->reuse, request->name, request->name_length, request->size);
    open_report(controller, visit->node)->reactive.hits += visit->hit;
}

/* A router that has reported once goes on doing so: an empty report means no traffic. */
static void send_reports(struct controller *controller, double now, double seconds)
{
    for (uint32_t node = 0; node < controller->setup->network->topology->node_count; node++) {
        struct router *router = &controller->routers[node];
        struct report *report = router->report;
        if (!report) {
            continue;
        }
        report->received = now;
        report->seconds = fmin(seconds, REPORT_SECONDS_MAX);
        if (router->reuse) {
            report->reactive.has_hits = report->reactive.has_curve = true;
            reuse_meter_take(router->reuse, report->reactive.curve);
        }
        ledger_add(controller->ledger, report);
        report_free(report);
        router->report = NULL;
        open_report(controller, node);
    }
}

static void adopt(struct controller *controller, struct outcome outcome)
{
    if (outcome.changed) {
        planned_install(controller->planned, outcome.plan);
        for (uint32_t node = 0; node < outcome.plan->topology->node_count; node++) {
            controller->filled[node] = outcome.plan->tables[node].version;
        }
    } else {
        const struct plan *in_force = controller->last.plan;
        controller->last.plan = outcome.plan;
        outcome.plan = in_force;
    }
    outcome_free(&controller->last);
    controller->last = outcome;
}

static void run_round(struct controller *controller, double now)
{
    const struct setup *setup = controller->setup;
    const struct topology *topology = setup->network->topology;
    struct forecast *forecast = setup->policy->demand == DEMAND_FORECAST
                                    ? forecast_new(controller->ledger, topology)
                                    : forecast_observed(controller->ledger, topology, now);
    struct situation situation = {
        .network = setup->network,
        .policy = setup->policy,
        .in_force = controller->last.plan,
        .now = now,
        .forecast = forecast,
        .filled = controller->filled,
        .warm = controller->last.warm,
        .skip_bound = true,
        .workers = setup->workers,
    };
    struct outcome outcome = {0};
    struct error no_demand_yet;
    if (plan_round(&situation, &outcome, &no_demand_yet)) {
        adopt(controller, outcome);
    }
    forecast_free(forecast);
}

static void end_intervals(struct controller *controller, double count)
{
    const struct policy *policy = controller->setup->policy;
    controller->intervals += count;
    double now = controller->started + controller->intervals * policy->interval_s;
    send_reports(controller, now, count * policy->interval_s);
    if (!policy->paused) {
        run_round(controller, now);
    }
}

static void serve(void *state, const struct request *request)
{
    struct controller *controller = state;
    if (isnan(controller->started)) {
        controller->started = request->time;
    }
    double elapsed = (request->time - controller->started) / controller->setup->policy->interval_s;
    double due = floor(elapsed) - controller->intervals;
    if (due >= 1) {
        end_intervals(controller, 1);
    }
    if (due >= 2) {
        end_intervals(controller, due - 1); /* a pause in the trace, however long, is one round */
    }
    count_request(controller, request);
    planned_serve(controller->planned, request);
}

static void *start(const struct setup *setup, const char *argument, struct meter *meter,
                   struct error *err)
{
    (void)argument;
    (void)err;
    const struct policy *policy = setup->policy;
    uint32_t node_count = setup->network->topology->node_count;
    struct controller *controller = NEW(struct controller);
    struct planned_options options = {
        .reactive = policy->dynamic_share == 0 ? REACTIVE_NEVER : REACTIVE_FOR_MISSES,
        .visited = policy->dynamic_share == DYNAMIC_SHARE_AUTO ? note_visit : NULL,
        .data = controller,
    };
    *controller = (struct controller){
        .setup = setup,
        .planned = planned_new(setup, meter, options),
        .routers = NEW_ARRAY(struct router, node_count),
        .ledger = ledger_new(NULL),
        .filled = NEW_ARRAY(uint64_t, node_count),
        .started = NAN,
    };
    ledger_set_periods(controller->ledger, policy->interval_s, policy->window_s);
    return controller;
}

static void stop(void *state)
{
    struct controller *controller = state;
    if (controller->last.plan) {
        warnings_extend(controller->setup->warnings, &controller->last.plan->warnings);
    }
    for (uint32_t node = 0; node < controller->setup->network->topology->node_count; node++) {
        report_free(controller->routers[node].report);
        reuse_meter_free(controller->routers[node].reuse);
    }
    outcome_free(&controller->last);
    planned_free(controller->planned);
    ledger_free(controller->ledger);
    free(controller->routers);
    free(controller->filled);
    free(controller);
}

const struct strategy strategy_controller = {
    .name = "controller",
    .help = "the daemon's planning round, every interval, on the requests so far",
    .start = start,
    .serve = serve,
    .stop = stop,
};
