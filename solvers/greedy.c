/*
 * Greedy Caching (Banerjee, Kulkarni and Seetharam).
 *
 * What is popular at a cache depends on what the caches below it have already served. So the
 * caches choose in the order in which requests reach them, and each takes what is most wanted in
 * its own requests and in the misses of those before it. With several origins, requests cross some
 * links both ways and there is no such order; the lightest traffic is then allowed to run against
 * it. The paper forgets that traffic. We count it, as it stands when the cache's turn comes.
 */
#include "solvers/filling/misses.h"

static void solve(const struct problem *problem, const struct solver_context *context,
                  struct solution *solution)
{
    struct streams *streams = streams_new(problem, REACH_PATH, context);
    solution->placement = misses_fill(streams, NULL, context);
    streams_free(streams);
}

const struct solver greedy_solver = {
    .name = "greedy",
    .help = "from the edge inward, each cache takes what the caches below it miss most",
    .solve = solve,
};
