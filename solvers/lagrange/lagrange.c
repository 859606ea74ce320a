#include "solvers/lagrange/lagrange.h"

#include "solvers/lagrange/search.h"
#include "solvers/lagrange/shadow.h"

static const struct solver_option vectors_option = {
    .name = "lagrange.vectors",
    .help = "The widest vector instructions to use; all give the same placement",
    .fallback = VECTORS_WIDEST,
    .choices = (const char *const[]){"widest", "portable", "avx2", NULL},
};

static void solve(const struct problem *problem, const struct solver_context *context,
                  struct solution *solution)
{
    enum vector_width vectors = (enum vector_width)solver_option_value(context, &vectors_option);
    struct instance instance;
    instance_init(&instance, problem, context, kernels_choose(vectors));
    if (instance.item_count > 0) {
        search_run(&instance, solution);
    } else {
        solution->placement = placement_new(problem);
        solution->lower_bound = instance_cost_below(&instance, 0);
        solution->shadow_prices = shadow_prices(&instance, solution->placement, NULL, 0);
    }
    instance_free(&instance);
}

const struct solver lagrange_solver = {
    .name = "lagrange",
    .help = "Near-optimal placement, with a proven lower bound",
    .solve = solve,
    .options = &vectors_option,
    .option_count = 1,
};
