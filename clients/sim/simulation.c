/*
 * The trace is read once, or twice if something needs its whole demand beforehand. What comes
 * through a pipe is then kept in a temporary file, never in memory.
 */
#include "clients/sim/simulation.h"

#include <inttypes.h>

#include "api/formats/placement.h"
#include "clients/sim/spool.h"
#include "clients/sim/tally.h"

enum {
    TALLY_BYTES = 512 << 20,
    REQUESTS_PER_NOTICE = 64,
};

struct run {
    const struct simulation *simulation;
    struct findings *findings;
    struct setup setup;
    struct spool *spools; /* by trace */
    struct problem *problem;
    struct placement *given;
};

typedef void record_sink(void *data, const struct trace_record *record);

static void notify(const struct run *run, struct simulation_progress progress)
{
    if (run->simulation->progress) {
        run->simulation->progress(run->simulation->data, &progress);
    }
}

static bool open_files(const struct run *run, struct trace *trace, struct error *err)
{
    for (size_t i = 0; i < run->simulation->trace_count; i++) {
        const char *path = run->simulation->traces[i];
        struct source *source =
            source_open(run->spools[i].file ? run->spools[i].path : path, SOURCE_UNLIMITED, err);
        const char *label = strcmp(path, "-") == 0 ? "standard input" : path;
        if (!source || !trace_add(trace, source, label, err)) {
            return false;
        }
    }
    return true;
}

static bool read_trace(struct run *run, const char *stage, record_sink *sink, void *data,
                       struct error *err)
{
    const struct simulation *simulation = run->simulation;
    struct trace *trace =
        trace_new(run->setup.network->topology, simulation->routers, simulation->router_count);
    bool ok = open_files(run, trace, err);
    struct trace_record record;
    for (uint64_t count = 1; ok && trace_next(trace, &record, err); count++) {
        sink(data, &record);
        if (count % REQUESTS_PER_NOTICE == 0) {
            notify(run, (struct simulation_progress){stage, NULL, count, trace_progress(trace)});
        }
    }
    ok = ok && err->kind == ERROR_NONE;
    run->findings->counts = *trace_counts(trace);
    if (ok) {
        trace_warn(trace, run->setup.warnings);
    }
    trace_free(trace);
    return ok;
}

static bool check_warmup(const struct run *run, struct error *err)
{
    return run->simulation->warmup < run->findings->counts.requests ||
           error_set(err, ERROR_INVALID,
                     "the warm-up takes all of the trace's %" PRIu64 " requests; lower --warmup",
                     run->findings->counts.requests);
}

/* The first pass */

static bool check_strategies(const struct simulation *simulation, bool *needs_demand,
                             struct error *err)
{
    bool takes_placement = false;
    *needs_demand = simulation->placement || simulation->setup.policy->objective == OBJECTIVE_BYTES;
    for (size_t i = 0; i < simulation->strategy_count; i++) {
        const char *argument;
        const struct strategy *strategy = strategy_find(simulation->strategies[i], &argument, err);
        if (!strategy) {
            return false;
        }
        *needs_demand |= strategy->knows_future;
        takes_placement |= strategy->takes_placement;
    }
    return takes_placement == (simulation->placement != NULL) ||
           error_set(err, ERROR_USAGE, "--placement FILE and the strategy fixed go together");
}

static void count_request(void *tally, const struct trace_record *record)
{
    tally_add(tally, record);
}

static bool count_demand(struct run *run, struct error *err)
{
    for (size_t i = 0; i < run->simulation->trace_count; i++) {
        if (!spool_if_pipe(&run->spools[i], run->simulation->traces[i], err)) {
            return false;
        }
    }
    struct setup *setup = &run->setup;
    struct tally *tally = tally_new(TALLY_BYTES);
    if (!read_trace(run, "counting", count_request, tally, err) || !check_warmup(run, err)) {
        tally_free(tally);
        return false;
    }
    if (tally_lost(tally) > 0) {
        warnings_add(setup->warnings,
                     "to bound memory, the trace's demand lacks %" PRIu64
                     " requests for its rarest "
                     "names; they are replayed all the same",
                     tally_lost(tally));
    }
    setup->demand = tally_demand(tally);
    tally_free(tally);
    struct problem_settings settings = policy_problem_settings(setup->policy);
    run->problem = problem_new(setup->network, setup->demand, &settings, setup->workers);
    setup->problem = run->problem;
    setup->rare_weight = demand_median_size(setup->demand);
    return true;
}

static bool read_placement(struct run *run, const char *path, struct error *err)
{
    struct source *source = source_open(path, SOURCE_UNLIMITED, err);
    if (!source) {
        return false;
    }
    run->setup.given = run->given = placement_read(source, run->problem, run->setup.warnings, err);
    source_close(source);
    return run->given || error_prefix(err, "%s: ", path);
}

/* The replay */

static void serve_request(void *replay, const struct trace_record *record)
{
    replay_request(replay, record);
}

static bool run_replay(struct run *run, struct replay *replay, struct error *err)
{
    const struct simulation *simulation = run->simulation;
    for (size_t i = 0; i < simulation->strategy_count; i++) {
        notify(run, (struct simulation_progress){"preparing", simulation->strategies[i], 0, NAN});
        if (!replay_add_strategy(replay, simulation->strategies[i], err)) {
            return false;
        }
    }
    if (!read_trace(run, "replaying", serve_request, replay, err) || !check_warmup(run, err)) {
        return false;
    }
    replay_finish(replay);
    for (size_t i = 0; i < simulation->strategy_count; i++) {
        struct result result = replay_result(replay, i);
        if (result.measures.requests == 0) {
            return error_set(err, ERROR_INVALID,
                             "no measured request can reach an origin; check the origins' prefixes "
                             "and the links");
        }
        VECTOR_PUSH(&run->findings->results, result);
    }
    return true;
}

static void warn_without_caches(const struct setup *setup)
{
    const struct topology *topology = setup->network->topology;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        if (topology->nodes[v].capacity > 0) {
            return;
        }
    }
    warnings_add(setup->warnings, "no node has a cache; give them one with --capacity N");
}

bool simulation_run(const struct simulation *simulation, struct findings *findings,
                    struct error *err)
{
    struct run run = {
        .simulation = simulation,
        .findings = findings,
        .setup = simulation->setup,
        .spools = NEW_ARRAY(struct spool, simulation->trace_count),
    };
    run.setup.warnings = &findings->warnings;
    warn_without_caches(&run.setup);
    struct replay *replay = replay_new(&run.setup, simulation->warmup);
    bool needs_demand;
    bool ok = check_strategies(simulation, &needs_demand, err) &&
              (!needs_demand || count_demand(&run, err)) &&
              (!simulation->placement || read_placement(&run, simulation->placement, err)) &&
              run_replay(&run, replay, err);
    replay_free(replay);
    placement_free(run.given);
    problem_free(run.problem);
    demand_release(run.setup.demand);
    for (size_t i = 0; i < simulation->trace_count; i++) {
        spool_close(&run.spools[i]);
    }
    free(run.spools);
    return ok;
}

void findings_free(struct findings *findings)
{
    free(findings->results.items);
    warnings_free(&findings->warnings);
}
