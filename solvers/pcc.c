/*
 * Partitioning Collaborative Caching, in its steady state. clients/router has the router's logic.
 *
 * Copies of the most popular contents near every client make hits cheap, and different contents
 * in every cache make hits likely. Neither wins everywhere, so each cache is split. Its hotspot
 * part holds what it is asked for most, whoever else has it. Its collaborative part holds only
 * what no other copy can serve, and these parts choose from the core outward, which the paper's
 * model shows to be the better order. The paper leaves the split open: we try several, and keep
 * the cheapest.
 */
#include "solvers/filling/misses.h"
#include "solvers/model/evaluator.h"

static const struct solver_option hotspot_option = {
    .name = "pcc.hotspot",
    .help = "the share of each cache in its hotspot part; -1 tries several",
    .fallback = -1,
    .min = -1,
    .max = 1,
};

/* The likeliest first, in case time runs out. */
static const double usual_splits[] = {0.25, 0.5, 1, 0.1, 0.75, 0};

struct trial {
    double split;
    struct placement *placement;
    double cost; /* INFINITY if it was cut short */
};

struct trials {
    const struct streams *streams;
    const struct solver_context *context;
    struct trial *each;
};

static struct placement *fill(const struct streams *streams, double split,
                              const struct solver_context *context)
{
    struct misses misses = misses_begin(streams, context);
    misses_fill_inward(&misses, NULL, split);
    if (split < 1) {
        misses_fill_unserved(&misses);
        /* A collaborative part that found nothing more to hold is lent to the hotspot. */
        misses_fill_inward(&misses, NULL, 1);
    }
    return misses_finish(&misses);
}

static void run_trial(void *data, size_t task, unsigned worker)
{
    (void)worker;
    const struct trials *trials = data;
    struct trial *trial = &trials->each[task];
    trial->placement = fill(trials->streams, trial->split, trials->context);
    trial->cost = solver_should_stop(trials->context)
                      ? INFINITY
                      : evaluate(trial->placement, NULL, NULL).mean_cost;
}

static struct placement *try_splits(const struct streams *streams,
                                    const struct solver_context *context)
{
    /* Two at a time, however many threads there are, because each needs a placement's memory. */
    struct trial best = {0};
    for (size_t i = 0; i < LENGTH_OF(usual_splits); i += 2) {
        struct trial pair[2] = {{.split = usual_splits[i]}, {.split = usual_splits[i + 1]}};
        workers_run(context->workers, 2, run_trial, &(struct trials){streams, context, pair});
        for (size_t k = 0; k < 2; k++) {
            bool better = !best.placement || pair[k].cost < best.cost;
            placement_free(better ? best.placement : pair[k].placement);
            best = better ? pair[k] : best;
        }
        if (solver_should_stop(context)) {
            break;
        }
    }
    return best.placement;
}

static void solve(const struct problem *problem, const struct solver_context *context,
                  struct solution *solution)
{
    double split = solver_option_value(context, &hotspot_option);
    struct streams *streams = streams_new(problem, REACH_PATH, context);
    solution->placement = split < 0 ? try_splits(streams, context) : fill(streams, split, context);
    streams_free(streams);
}

const struct solver pcc_solver = {
    .name = "pcc",
    .help = "each cache is split between what is hottest there and what nobody else can serve",
    .solve = solve,
    .options = &hotspot_option,
    .option_count = 1,
};
