/*
 * Caching Placement for Arbitrary Topology (Shan, Feng, Zhang and Loo).
 *
 * First decide how many copies each content deserves, and only then where they go. An auction
 * sells the space of all the caches as one lot (auction.h). Deferred acceptance matches the copies
 * to caches as if each were the only one (matching.h). Swaps then repair what that overlooked:
 * copies that crowd each other, and caches that serve more than their share (swaps.h).
 *
 * In the paper every copy finds a place. Sizes, rules and routings can leave one with no cache
 * where it is of use, so the space that remains is sold again until nobody wants it.
 */
#include "solvers/cpat/auction.h"
#include "solvers/cpat/matching.h"
#include "solvers/cpat/swaps.h"

enum {
    OPTION_SWAPS,
    OPTION_SIGMA1,
    OPTION_SIGMA2,
    OPTION_MAX_EVENNESS,
};

static const struct solver_option options[] = {
    [OPTION_SWAPS] = {.name = "cpat.swaps",
                      .help = "how many swaps to try; -1 chooses by the size of the problem",
                      .fallback = -1,
                      .min = -1,
                      .max = 1e12,
                      .whole = true},
    [OPTION_SIGMA1] = {.name = "cpat.sigma1",
                       .help = "how much the mean cost counts in a swap",
                       .fallback = 1,
                       .max = 1e9},
    [OPTION_SIGMA2] = {.name = "cpat.sigma2",
                       .help = "how much fairness counts in a swap; 1 is the paper",
                       .fallback = 0.25,
                       .max = 1e9},
    [OPTION_MAX_EVENNESS] = {.name = "cpat.max_evenness",
                             .help = "the cap on the evenness of a content's demand; 1 is the "
                                     "paper, which fails where demand is even",
                             .fallback = 0.3,
                             .max = 1},
};

/* What the caches can still take together. */
static double space_left(const struct placement *placement)
{
    const struct problem *problem = placement->problem;
    double space = 0;
    for (uint32_t i = 0; i < problem->cache_count; i++) {
        space += (double)placement_space(placement, problem->caches[i]);
    }
    return fmin(space, (double)(problem->budget - placement->total_used));
}

static void sell_and_match(struct placement *placement, const struct solver_context *context)
{
    double max_evenness = solver_option_value(context, &options[OPTION_MAX_EVENNESS]);
    struct auction auction = auction_open(placement, max_evenness, context);
    struct offers *offers = offers_new(placement, context);
    while (!solver_should_stop(context) && auction_sell(&auction, space_left(placement))) {
        matching_place(placement, auction.winners.items, auction.winners.count, auction.won, offers,
                       context);
        auction_settle(&auction);
    }
    offers_free(offers);
    auction_close(&auction);
}

static void solve(const struct problem *problem, const struct solver_context *context,
                  struct solution *solution)
{
    solution->placement = placement_new(problem);
    sell_and_match(solution->placement, context);
    struct swap_settings settings = {
        .tries = (int64_t)solver_option_value(context, &options[OPTION_SWAPS]),
        .cost_weight = solver_option_value(context, &options[OPTION_SIGMA1]),
        .fairness_weight = solver_option_value(context, &options[OPTION_SIGMA2]),
    };
    swaps_improve(solution->placement, settings, context);
}

const struct solver cpat_solver = {
    .name = "cpat",
    .help = "an auction fixes the copies of each content, then matching and swaps place them",
    .solve = solve,
    .options = options,
    .option_count = LENGTH_OF(options),
};
