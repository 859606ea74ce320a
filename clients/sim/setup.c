#include <stdio.h>

#include "clients/sim/strategy.h"
#include "solvers/base/hash.h"

double setup_weight(const struct setup *setup, const char *name, size_t length)
{
    const struct problem *problem = setup->problem;
    if (setup->policy->objective != OBJECTIVE_BYTES) {
        return 1;
    }
    uint32_t content = problem_find(problem, name, length);
    return content == NO_ID ? setup->rare_weight : problem->contents[content].request_weight;
}

struct pdr_cache_options setup_cache_options(const struct setup *setup, uint32_t node)
{
    return (struct pdr_cache_options){
        .capacity = setup_capacity(setup, node),
        .eviction = setup->eviction,
        .seed = hash_mix(setup->policy->seed) + hash_mix(node + 1),
    };
}

void *must_exist(void *made)
{
    if (!made) {
        fputs("out of memory\n", stderr);
        abort();
    }
    return made;
}
