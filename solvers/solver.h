/*
 * A solver is a name and one function. It works under every routing, unit and topology, keeps to
 * the problem's limits and rules, and gives the same placement for the same problem and seed
 * whatever the number of threads, unless it is told to stop.
 */
#pragma once

#include "solvers/model/fills.h"
#include "solvers/model/warm_start.h"

struct solver_option {
    const char *name; /* in full, such as "cpat.sigma2" */
    const char *help;
    double fallback;
    double min;
    double max;
    bool whole;
    const char *const *choices; /* NULL-ended names, whose index is the value; or NULL */
};

struct solver_setting {
    const struct solver_option *option;
    double value;
};

/* The caller owns the clock. Either function may be NULL. */
struct solver_watch {
    /* Cheap, and callable from any thread. Once true it stays true, and the solver soon returns
     * the best that it has. */
    bool (*should_stop)(void *data);
    /* From the solver's own thread, as means per request. */
    void (*progress)(void *data, double cost, double lower_bound);
    void *data;
};

struct solver_context {
    const struct solver_setting *settings;
    size_t setting_count;
    uint64_t seed;
    struct workers *workers; /* or NULL */
    struct solver_watch watch;

    /* For solvers that can use them; the others ignore them. */
    double target_gap;
    bool bound_only;               /* only the lower bound is wanted, and quickly */
    const struct fills *fills;     /* minimise mean_cost plus fills_mean_cost(); or NULL */
    const struct warm_start *warm; /* from the solution of a similar problem; or NULL */
};

/* Starts zeroed. The caller owns what the solver puts here. */
struct solution {
    struct placement *placement; /* always set, and always valid */
    /* Proven, on mean_cost (plus fills, if the context has them). 0 is the trivial bound. */
    double lower_bound;
    double *shadow_prices; /* by node, the fall in mean_cost per extra unit of cache; or NULL */
    const struct warm_start *warm; /* or NULL */
};

struct solver {
    const char *name;
    const char *help;
    void (*solve)(const struct problem *problem, const struct solver_context *context,
                  struct solution *solution);
    const struct solver_option *options;
    size_t option_count;
};

static inline bool solver_should_stop(const struct solver_context *context)
{
    return context->watch.should_stop && context->watch.should_stop(context->watch.data);
}

static inline double solver_option_value(const struct solver_context *context,
                                         const struct solver_option *option)
{
    for (size_t i = context->setting_count; i-- > 0;) {
        if (context->settings[i].option == option) {
            return context->settings[i].value;
        }
    }
    return option->fallback;
}

static inline void solution_free(struct solution *solution)
{
    placement_free(solution->placement);
    free(solution->shadow_prices);
    warm_start_release(solution->warm);
    *solution = (struct solution){0};
}
