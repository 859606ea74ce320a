#include "clients/placectl/study.h"

#include <signal.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/policy_flags.h"

#define PROGRESS_INTERVAL_S 0.1
#define CLEAR_LINE "\r\033[K"

const struct flag study_flags[] = {
    {"demand", FLAG_FILE, "the requests: CSV with router,name,count and optionally size",
     .required = true},
    {"threads", FLAG_INTEGER, "how many threads to use; 0 for one per processor", .preset = "0",
     .min = 0, .max = 1024},
    {0},
};

const struct flag round_flags[] = {
    {"resize", FLAG_SWITCH,
     "ask how big each cache should be: any node with a cache may take any part of the budget"},
    {"quiet", FLAG_SWITCH, "show no progress"},
    {0},
};

static bool check_budget(const struct args *args, const struct policy *policy, enum unit unit,
                         struct error *err)
{
    uint64_t budget;
    return !args_knows(args, "budget") || !args_given(args, "budget") ||
           policy->budget == NO_BUDGET ||
           budget_parse("budget", args_text(args, "budget"), unit, &budget, err);
}

static bool load_inputs(struct study *study, struct error *err)
{
    const struct topology *topology = load_topology_with_origin(study->args, err);
    if (topology && check_budget(study->args, study->policy, topology->unit, err)) {
        study->demand = load_demand(study->args, topology, err);
    }
    if (study->demand) {
        study->network = network_new(topology, NULL);
    }
    topology_release(topology);
    return study->network;
}

bool study_run(const struct args *args, bool (*use)(const struct study *, struct error *),
               struct error *err)
{
    struct study study = {.args = args, .policy = load_policy(args, err)};
    bool ok = study.policy && load_inputs(&study, err);
    if (ok) {
        study.workers = workers_new((unsigned)args_integer(args, "threads"));
        ok = use(&study, err);
        workers_free(study.workers);
        network_release(study.network);
        demand_release(study.demand);
    }
    policy_release(study.policy);
    return ok;
}

/* When the first Ctrl-C came, in milliseconds of the monotonic clock; 0 until then. */
static atomic_llong interrupted_at;

/* timeout(1) and sudo may deliver one interrupt twice, so only a later one counts as a second. */
static void on_interrupt(int number)
{
    long long now = 1 + (long long)(1000 * clock_monotonic());
    long long first = 0;
    if (!atomic_compare_exchange_strong(&interrupted_at, &first, now) && now - first > 1000) {
        sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
        raise(number);
    }
}

bool study_interrupted(void)
{
    return atomic_load_explicit(&interrupted_at, memory_order_relaxed) != 0;
}

static enum planning_order give_order(void *data)
{
    (void)data;
    return study_interrupted() ? PLANNING_FINISH : PLANNING_GO_ON;
}

static double read_clock(void *data)
{
    (void)data;
    return clock_monotonic();
}

static void show_progress(void *data, const struct planning_progress *progress)
{
    double *due = data;
    if (progress->seconds >= *due) {
        *due = progress->seconds + PROGRESS_INTERVAL_S;
        fprintf(stderr, CLEAR_LINE "%.1f s  %s  cost %.6g  bound %.6g  gap %.2f%%",
                progress->seconds, progress->solver, progress->mean_cost, progress->lower_bound,
                100 * progress->gap);
    }
}

bool study_solve(const struct study *study, const struct policy *policy, struct outcome *outcome,
                 struct error *err)
{
    bool watched = isatty(STDERR_FILENO) && !args_switch(study->args, "quiet");
    double progress_due = 0;
    struct situation situation = {
        .network = study->network,
        .policy = policy,
        .now = clock_wall(),
        .demand = study->demand,
        .resize = args_switch(study->args, "resize"),
        .workers = study->workers,
        .watch = {read_clock, give_order, watched ? show_progress : NULL, &progress_due},
    };
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART},
              NULL);
    bool ok = plan_round(&situation, outcome, err);
    if (progress_due > 0) {
        fputs(CLEAR_LINE, stderr);
    }
    return ok;
}
