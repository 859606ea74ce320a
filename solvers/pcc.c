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

/* The cost tends to fall and then rise with the split. So on a large problem, only the outer pair
 * on the side of the better middle split is tried. */
static const double middle_splits[2] = {0.25, 0.5};
static const double outer_splits[2][2] = {{0.1, 0}, {0.75, 1}};

enum {
    LARGE_ENTRY_COUNT = 2000000,
    CONTENTS_PER_POLL = 16,
};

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

/* The sum of weight times cost; INFINITY if told to stop, which evaluate() would not notice. */
static double total_cost(const struct placement *placement, const struct solver_context *context)
{
    const struct problem *problem = placement->problem;
    struct service *services = NEW_ARRAY(struct service, problem->topology->node_count);
    double total = 0;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        if (c % CONTENTS_PER_POLL == 0 && solver_should_stop(context)) {
            total = INFINITY;
            break;
        }
        const struct holders *holders = &placement->holders[c];
        evaluate_content(problem, c, holders->nodes, holders->count, services);
        for (uint32_t e = 0; e < problem->contents[c].entry_count; e++) {
            total += problem->contents[c].entries[e].weight * services[e].cost;
        }
    }
    free(services);
    return total;
}

static void run_trial(void *data, size_t task, unsigned worker)
{
    (void)worker;
    const struct trials *trials = data;
    struct trial *trial = &trials->each[task];
    trial->placement = fill(trials->streams, trial->split, trials->context);
    trial->cost = total_cost(trial->placement, trials->context);
}

/* Frees the other's placement. */
static struct trial cheaper(struct trial a, struct trial b)
{
    placement_free(b.cost < a.cost ? a.placement : b.placement);
    return b.cost < a.cost ? b : a;
}

static struct trial try_pair(const struct streams *streams, const double splits[2],
                             const struct solver_context *context)
{
    struct trial pair[2] = {{.split = splits[0]}, {.split = splits[1]}};
    workers_run(context->workers, 2, run_trial, &(struct trials){streams, context, pair});
    return cheaper(pair[0], pair[1]);
}

static struct placement *try_splits(const struct streams *streams,
                                    const struct solver_context *context)
{
    struct trial best = try_pair(streams, middle_splits, context);
    int likelier = best.split > middle_splits[0];
    int pairs = streams->problem->entry_count < LARGE_ENTRY_COUNT ? 2 : 1;
    for (int i = 0; i < pairs && !solver_should_stop(context); i++) {
        best = cheaper(best, try_pair(streams, outer_splits[(likelier + i) % 2], context));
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
