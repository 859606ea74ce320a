/* What a solver has to beat: caches that choose alone, by their own requests or by chance. */
#include "solvers/base/rng.h"
#include "solvers/filling/misses.h"
#include "solvers/filling/shares.h"

enum {
    /* A cache counts as full once so many draws in a row have not fitted. */
    REFUSALS_MAX = 4096
};

static void solve_local(const struct problem *problem, const struct solver_context *context,
                        struct solution *solution)
{
    struct streams *streams = streams_new(problem, REACH_OWN_ROUTER, context);
    solution->placement = misses_fill(streams, NULL, context);
    streams_free(streams);
}

/* Draws without replacement, by shuffling as much of `deck` as it needs. */
static void fill_by_chance(struct placement *placement, uint32_t node, uint64_t space,
                           uint32_t *deck, uint32_t count, struct rng *rng)
{
    uint32_t refusals = 0;
    for (uint32_t i = 0; i < count && space > 0 && refusals < REFUSALS_MAX; i++) {
        uint32_t at = i + rng_below(rng, count - i);
        uint32_t content = deck[at];
        deck[at] = deck[i];
        deck[i] = content;
        uint64_t size = placement->problem->contents[content].size;
        if (size <= space && placement_add(placement, content, node)) {
            space -= size;
            refusals = 0;
        } else {
            refusals++;
        }
    }
}

static void solve_random(const struct problem *problem, const struct solver_context *context,
                         struct solution *solution)
{
    struct placement *placement = placement_new(problem);
    uint32_t *deck = NEW_ARRAY(uint32_t, problem->content_count);
    uint32_t count = 0;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        if (problem->contents[c].entry_count > 0 && problem->contents[c].size > 0) {
            deck[count++] = c;
        }
    }
    struct rng rng = {context->seed};
    struct shares shares = shares_divide(placement, problem->caches, problem->cache_count, NULL, 1);
    for (uint32_t i = 0; i < problem->cache_count && !solver_should_stop(context); i++) {
        uint32_t node = problem->caches[i];
        fill_by_chance(placement, node, shares_claim(&shares, node), deck, count, &rng);
    }
    shares_free(&shares);
    free(deck);
    solution->placement = placement;
}

const struct solver local_solver = {
    .name = "local",
    .help = "baseline: each router keeps what its own clients request most",
    .solve = solve_local,
};

const struct solver random_solver = {
    .name = "random",
    .help = "baseline: each cache keeps requested names drawn by chance",
    .solve = solve_random,
};
