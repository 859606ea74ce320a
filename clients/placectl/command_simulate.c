#include <inttypes.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "clients/placectl/commands.h"
#include "clients/placectl/findings.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/output.h"
#include "clients/placectl/policy_flags.h"

/* Indexed by enum pdr_eviction. */
static const char *const eviction_names[] = {"lru", "fifo", "lfu", "random", NULL};

/* Progress: on a terminal one line that is rewritten, elsewhere a line now and then. */
struct ticker {
    bool on_terminal;
    bool shown;
    double due;
};

static void show_progress(void *data, const struct simulation_progress *progress)
{
    struct ticker *ticker = data;
    double now = clock_monotonic();
    if (now < ticker->due && !(progress->strategy && ticker->on_terminal)) {
        return;
    }
    ticker->due = now + (ticker->on_terminal ? 0.2 : 10);
    ticker->shown = true;
    fprintf(stderr, "%s%s", ticker->on_terminal ? "\r\033[K" : "", progress->stage);
    if (progress->strategy) {
        fprintf(stderr, " %s", progress->strategy);
    } else {
        fprintf(stderr, ": %" PRIu64 " requests", progress->requests);
    }
    if (isfinite(progress->share)) {
        fprintf(stderr, ", %.0f%%", floor(100 * progress->share));
    }
    fputs(ticker->on_terminal ? "" : "\n", stderr);
}

static bool simulate_and_print(const struct args *args, struct simulation simulation,
                               struct error *err)
{
    struct ticker ticker = {.on_terminal = isatty(STDERR_FILENO)};
    ticker.due = clock_monotonic() + (ticker.on_terminal ? 0 : 1);
    simulation.progress = args_switch(args, "quiet") ? NULL : show_progress;
    simulation.data = &ticker;
    struct findings findings = {0};
    bool ok = simulation_run(&simulation, &findings, err);
    if (ticker.shown && ticker.on_terminal) {
        fputs("\r\033[K", stderr);
    }
    print_warnings(&findings.warnings);
    if (ok) {
        enum findings_form form = args_switch(args, "json")  ? FINDINGS_JSON
                                  : args_switch(args, "csv") ? FINDINGS_CSV
                                                             : FINDINGS_TABLE;
        print_findings(&simulation, &findings, form, args_switch(args, "timing"));
    }
    findings_free(&findings);
    return ok;
}

/* The command line */

struct words {
    VECTOR(const char *) list;
    struct pool pool;
};

static void words_add(struct words *words, struct span word)
{
    VECTOR_PUSH(&words->list, pool_text(&words->pool, word.text, word.length));
}

static void words_add_list(struct words *words, const char *text)
{
    struct span rest = span_of(text);
    do {
        words_add(words, span_trim(span_cut(&rest, ',')));
    } while (rest.length > 0);
}

static void words_free(struct words *words)
{
    free(words->list.items);
    pool_free(&words->pool);
}

static bool read_strategies(const struct args *args, struct words *labels, struct error *err)
{
    for (const char *const *value = args_list(args, "strategy", NULL); *value; value++) {
        words_add_list(labels, *value);
    }
    for (size_t i = 0; i < labels->list.count; i++) {
        const char *argument;
        if (!strategy_find(labels->list.items[i], &argument, err)) {
            return false;
        }
    }
    return true;
}

/* A value that is a node's id is taken whole, since ids may have commas. */
static uint32_t *read_routers(const struct args *args, const struct topology *topology,
                              size_t *count, struct error *err)
{
    struct words names = {0};
    for (const char *const *value = args_list(args, "routers", NULL); *value; value++) {
        if (topology_find(topology, *value, strlen(*value)) != NO_ID) {
            words_add(&names, span_of(*value));
        } else {
            words_add_list(&names, *value);
        }
    }
    *count = names.list.count;
    uint32_t *routers = NEW_ARRAY(uint32_t, *count);
    for (size_t i = 0; routers && i < *count; i++) {
        routers[i] = topology_resolve(topology, names.list.items[i], err);
        if (routers[i] == NO_ID) {
            error_prepend(err, "--routers: ");
            free(routers);
            routers = NULL;
        }
    }
    words_free(&names);
    return routers;
}

static enum pdr_eviction read_eviction(const struct args *args)
{
    unsigned index = 0;
    while (eviction_names[index + 1] &&
           strcmp(eviction_names[index], args_text(args, "eviction")) != 0) {
        index++;
    }
    return (enum pdr_eviction)index;
}

static bool run_on_topology(const struct args *args, const struct topology *topology,
                            const struct policy *policy, const struct words *labels,
                            struct error *err)
{
    struct simulation simulation = {
        .setup = {.policy = policy,
                  .eviction = read_eviction(args),
                  .pcc_split = args_real(args, "pcc-split"),
                  .pcc_window = (uint32_t)args_integer(args, "pcc-window"),
                  .summary_lag = args_real(args, "summary-lag")},
        .strategies = labels->list.items,
        .strategy_count = labels->list.count,
        .placement = args_text(args, "placement"),
        .warmup = (uint64_t)args_integer(args, "warmup"),
    };
    simulation.traces = args_list(args, "trace", &simulation.trace_count);
    uint32_t *routers = read_routers(args, topology, &simulation.router_count, err);
    if (!routers) {
        return false;
    }
    simulation.routers = routers;
    simulation.setup.network = network_new(topology, NULL);
    simulation.setup.workers = workers_new((unsigned)args_integer(args, "threads"));
    bool ok = simulate_and_print(args, simulation, err);
    workers_free(simulation.setup.workers);
    network_release(simulation.setup.network);
    free(routers);
    return ok;
}

static bool run_simulate(const struct args *args, struct error *err)
{
    if (args_switch(args, "json") && args_switch(args, "csv")) {
        return error_set(err, ERROR_USAGE, "choose one of --json and --csv");
    }
    struct words labels = {0};
    const struct policy *policy = NULL;
    const struct topology *topology = NULL;
    bool ok = read_strategies(args, &labels, err) && (policy = load_policy(args, err)) &&
              (topology = load_topology_with_origin(args, err)) &&
              run_on_topology(args, topology, policy, &labels, err);
    topology_release(topology);
    policy_release(policy);
    words_free(&labels);
    return ok;
}

static const struct flag replay_flags[] = {
    {"trace", FLAG_FILE,
     "the requests: CSV (time,router,name,size) or an access log, plain or gzipped; several "
     "files are merged by time",
     .required = true, .repeatable = true},
    {"strategy", FLAG_TEXT, "the strategies to compare", "NAME[,NAME]", .required = true,
     .repeatable = true},
    {"routers", FLAG_TEXT,
     "where the clients of an access log enter; by default the nodes labelled role=client, or "
     "else all but the origins",
     "NODE[,NODE]", .repeatable = true},
    {"warmup", FLAG_INTEGER, "how many requests fill the caches before measuring starts",
     "REQUESTS", .preset = "0", .min = 0, .max = 1e15},
    {0},
};

static const struct flag plan_flags[] = {
    {"interval", FLAG_TEXT,
     "the seconds of trace time between the controller's rounds; 60 unless given", "S"},
    {"set", FLAG_TEXT, "a policy field or a solver's option", "FIELD=VALUE", .repeatable = true},
    {"placement", FLAG_FILE, "the plan that the strategy fixed replays, as solve --json prints it"},
    {"seed", FLAG_TEXT, "the random seed, of routers and solvers alike", "N"},
    {"threads", FLAG_INTEGER, "for solving; 0 for one per processor", .preset = "0", .min = 0,
     .max = 1024},
    {0},
};

static const struct flag router_flags[] = {
    {"eviction", FLAG_CHOICE, "what reactive caches drop first", .preset = "lru",
     .choices = eviction_names},
    {"pcc-split", FLAG_REAL, "the share of a cache that is pcc's hotspot partition", "SHARE",
     .preset = "0.3", .min = 0, .max = 1},
    {"pcc-window", FLAG_INTEGER, "how many of its latest requests a pcc router counts", "REQUESTS",
     .preset = "100000", .min = 10, .max = 1e7},
    {"summary-lag", FLAG_REAL,
     "the share of a cache that changes before pcc and neighbour send a new summary", "SHARE",
     .preset = "0.05", .min = 0, .max = 1},
    {0},
};

static const struct flag output_flags[] = {
    {"csv", FLAG_SWITCH, "print CSV"},
    {"timing", FLAG_SWITCH, "add each strategy's speed in requests a second, reading aside"},
    {"quiet", FLAG_SWITCH, "show no progress"},
    {0},
};

static const char *const examples[] = {
    "placectl simulate --topology net.json --trace trace.csv --strategy lcd,hash,controller",
    "placectl simulate --topology net.json --trace access.log.gz --routers ams,fra \\",
    "    --strategy edge,static:lagrange --warmup 100000 --csv",
    NULL,
};

const struct command simulate_command = {
    "simulate",
    "Replay a trace, and compare caching strategies side by side",
    .description =
        "Strategies that cache on the path to the origin: none, lce, lcd, mcd, edge, random, cl4m "
        "and probcache. Those that also look elsewhere: hash, hash-hybrid, nrr, pcc and "
        "neighbour.\n\n"
        "controller plans every --interval from the requests so far, as placementd does. fixed "
        "replays the plan of --placement. static:SOLVER, enc-lcd and enc-lce know the future: "
        "they plan once, from the whole trace's demand.",
    .flags = {topology_file_flags, replay_flags, model_flags, plan_flags, router_flags,
              topology_option_flags, json_flags, output_flags},
    .examples = examples,
    .run = run_simulate,
};
