/*
 * Times lagrange from cold and from a warm start, on demand of which a share has moved. Each moved
 * request stays at its router and goes to the name of an entry drawn at random.
 *
 * Usage: resolve TOPOLOGY DEMAND ROUTING TARGET_GAP. Prints one JSON object.
 */
#include <stdio.h>
#include <string.h>

#include "api/cli/clock.h"
#include "api/formats/demand.h"
#include "api/formats/topology.h"
#include "solvers/base/rng.h"
#include "solvers/lagrange/lagrange.h"
#include "solvers/model/evaluator.h"

#define MOVED_SHARE 0.05

static void *or_exit(const void *made, const struct error *err)
{
    if (!made) {
        fprintf(stderr, "resolve: %s\n", err->message);
        exit(1);
    }
    return (void *)made;
}

static const struct demand *move_some(const struct demand *demand)
{
    struct demand_builder *builder = demand_builder_new();
    size_t entry_count = demand->first[demand->name_count];
    uint32_t *name_of = NEW_ARRAY(uint32_t, entry_count);
    for (uint32_t name = 0; name < demand->name_count; name++) {
        demand_builder_name(builder, names_text(demand->names, name),
                            names_length(demand->names, name), demand->sizes[name]);
        for (size_t i = demand->first[name]; i < demand->first[name + 1]; i++) {
            name_of[i] = name;
        }
    }
    struct rng rng = {1};
    for (size_t i = 0; i < entry_count; i++) {
        for (uint64_t request = 0; request < (uint64_t)demand->entries[i].requests; request++) {
            size_t to = rng_unit(&rng) < MOVED_SHARE ? rng_below(&rng, (uint32_t)entry_count) : i;
            demand_builder_add(builder, name_of[to], demand->entries[i].router, 1);
        }
    }
    free(name_of);
    return demand_builder_finish(builder);
}

static void time_solve(const char *label, const struct problem *problem,
                       const struct solver_context *context)
{
    struct solution solution = {0};
    double start = clock_monotonic();
    lagrange_solver.solve(problem, context, &solution);
    double seconds = clock_monotonic() - start;
    struct metrics metrics = evaluate(solution.placement, NULL, context->workers);
    printf("\"%s\": {\"seconds\": %g, \"gap\": %g}", label, seconds,
           optimality_gap(metrics.mean_cost, solution.lower_bound, metrics.no_cache_cost));
    solution_free(&solution);
}

int main(int argc, char **argv)
{
    if (argc != 5) {
        fputs("Usage: resolve TOPOLOGY DEMAND ROUTING TARGET_GAP\n", stderr);
        return 2;
    }
    struct error err;
    struct source *source = or_exit(source_open(argv[1], SOURCE_UNLIMITED, &err), &err);
    const struct topology *topology = or_exit(topology_read(source, NULL, NULL, &err), &err);
    source = or_exit(source_open(argv[2], SOURCE_UNLIMITED, &err), &err);
    const struct demand *demand = or_exit(demand_read(source, topology, NULL, &err), &err);
    const struct network *network = network_new(topology, NULL);
    struct problem_settings settings = problem_defaults();
    settings.routing.kind = strcmp(argv[3], "on-path") == 0 ? ROUTING_ON_PATH : ROUTING_NEAREST;
    struct solver_context context = {
        .seed = 1, .workers = workers_new(0), .target_gap = strtod(argv[4], NULL)};

    struct solution before = {0};
    lagrange_solver.solve(problem_new(network, demand, &settings, NULL), &context, &before);
    struct problem *moved = problem_new(network, move_some(demand), &settings, NULL);
    fputs("{", stdout);
    time_solve("cold", moved, &context);
    fputs(", ", stdout);
    context.warm = before.warm;
    time_solve("warm", moved, &context);
    puts("}");
    return 0;
}
