#include "solvers/filling/misses.h"

#include <string.h>

#include "solvers/filling/shares.h"

enum {
    /* Two horizons beyond every path. */
    UNSERVED = UINT16_MAX,
    SERVED_OFF_PATH = UINT16_MAX - 1,

    FIRST_BATCH = 256,
};

/* Lists the contents asked of the cache in `wanted`, by weight per unit of size. A request counts
 * if it gets this far; with `unserved_only`, if nobody at all serves it. */
static size_t tally(struct misses *misses, uint32_t node, bool unserved_only)
{
    const struct streams *streams = misses->streams;
    size_t count = 0;
    for (size_t p = streams->first_passage[node]; p < streams->first_passage[node + 1]; p++) {
        struct passage passage = streams->passages[p];
        const struct flow *flow = &streams->flows.items[passage.flow];
        uint32_t hops = unserved_only ? SERVED_OFF_PATH : passage.hops;
        for (uint32_t r = flow->first; r < flow->first + flow->count; r++) {
            struct request request = streams->requests[r];
            if (misses->horizon[r] > hops && request.weight > 0) {
                misses->wanted[count].id = request.content;
                count += misses->sums[request.content] == 0;
                misses->sums[request.content] += request.weight;
            }
        }
    }
    const struct problem *problem = streams->problem;
    bool sized = problem->topology->unit == UNIT_BYTES;
    for (size_t i = 0; i < count; i++) {
        uint32_t c = misses->wanted[i].id;
        misses->wanted[i].value =
            sized ? misses->sums[c] / fmax((double)problem->contents[c].size, 1) : misses->sums[c];
        misses->sums[c] = 0;
    }
    return count;
}

static size_t keep_fitting(const struct problem *problem, struct ranked *items, size_t count,
                           uint64_t space)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (problem->contents[items[i].id].size <= space) {
            items[kept++] = items[i];
        }
    }
    return kept;
}

/* Adds the best of `wanted` that fit in `space`, sorting no more of it than that takes. Leaves
 * them at its front, and returns their number. */
static size_t take_best(struct misses *misses, uint32_t node, size_t count, uint64_t space)
{
    struct placement *placement = misses->placement;
    const struct problem *problem = placement->problem;
    struct ranked *rest = misses->wanted;
    size_t taken = 0;
    size_t batch = problem->topology->unit == UNIT_ITEMS ? space : FIRST_BATCH;
    for (; space > 0 && count > 0; batch *= 2) {
        batch = batch < count ? batch : count;
        ranked_select(rest, count, batch);
        ranked_sort(rest, batch);
        for (size_t i = 0; i < batch && space > 0; i++) {
            uint64_t size = problem->contents[rest[i].id].size;
            if (size <= space && placement_add(placement, rest[i].id, node)) {
                space -= size;
                misses->wanted[taken++] = rest[i];
            }
        }
        rest += batch;
        count = space > 0 ? keep_fitting(problem, rest, count - batch, space) : 0;
    }
    return taken;
}

/* Ends the requests for the first `count` contents of `wanted` at this cache. */
static void serve(struct misses *misses, uint32_t node, size_t count)
{
    const struct streams *streams = misses->streams;
    if (count == 0) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        misses->held[misses->wanted[i].id] = true;
    }
    for (size_t p = streams->first_passage[node]; p < streams->first_passage[node + 1]; p++) {
        struct passage passage = streams->passages[p];
        const struct flow *flow = &streams->flows.items[passage.flow];
        for (uint32_t r = flow->first; r < flow->first + flow->count; r++) {
            if (misses->held[streams->requests[r].content] && passage.hops < misses->horizon[r]) {
                misses->horizon[r] = (uint16_t)passage.hops;
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        misses->held[misses->wanted[i].id] = false;
    }
}

static void serve_pins(struct misses *misses)
{
    const struct problem *problem = misses->streams->problem;
    struct ranked *pins = NEW_ARRAY(struct ranked, problem->pin_count);
    for (size_t i = 0; i < problem->pin_count; i++) {
        pins[i] = (struct ranked){.value = problem->pins[i].node, .id = problem->pins[i].content};
    }
    ranked_sort(pins, problem->pin_count);
    size_t count = 0;
    for (size_t i = 0; i < problem->pin_count; i++) {
        misses->wanted[count++] = pins[i];
        if (i + 1 == problem->pin_count || pins[i + 1].value != pins[i].value) {
            serve(misses, (uint32_t)pins[i].value, count);
            count = 0;
        }
    }
    free(pins);
}

struct misses misses_begin(const struct streams *streams, const struct solver_context *context)
{
    const struct problem *problem = streams->problem;
    struct misses misses = {
        .streams = streams,
        .context = context,
        .placement = placement_new(problem),
        .horizon = NEW_ARRAY(uint16_t, problem->entry_count),
        .sums = NEW_ARRAY(double, problem->content_count),
        .held = NEW_ARRAY(bool, problem->content_count),
        .wanted = NEW_ARRAY(struct ranked, problem->content_count + 1),
    };
    memset(misses.horizon, 0xFF, problem->entry_count * sizeof *misses.horizon);
    serve_pins(&misses);
    return misses;
}

struct placement *misses_finish(struct misses *misses)
{
    free(misses->horizon);
    free(misses->sums);
    free(misses->held);
    free(misses->wanted);
    return misses->placement;
}

static size_t fill_cache(struct misses *misses, uint32_t node, uint64_t space, bool unserved_only)
{
    if (space == 0) {
        return 0;
    }
    size_t taken = take_best(misses, node, tally(misses, node, unserved_only), space);
    serve(misses, node, taken);
    return taken;
}

void misses_fill_inward(struct misses *misses, const double *weights, double part)
{
    const struct streams *streams = misses->streams;
    struct shares shares =
        shares_divide(misses->placement, streams->caches, streams->cache_count, weights, part);
    for (uint32_t i = 0; i < streams->cache_count && !solver_should_stop(misses->context); i++) {
        fill_cache(misses, streams->caches[i], shares_claim(&shares, streams->caches[i]), false);
    }
    shares_free(&shares);
}

/* Marks the content's unserved requests that any of `holders` can serve from off their path. */
static void serve_off_path(struct misses *misses, uint32_t c, const uint32_t *holders, size_t count)
{
    const struct streams *streams = misses->streams;
    const struct problem *problem = streams->problem;
    const struct content *content = &problem->contents[c];
    if (problem->routing.kind != ROUTING_NEAREST || count == 0) {
        return;
    }
    for (uint32_t e = 0; e < content->entry_count; e++) {
        uint16_t *horizon =
            &misses->horizon[streams->request_of_entry[streams->first_entry[c] + e]];
        for (size_t i = 0; i < count && *horizon == UNSERVED; i++) {
            if (isfinite(entry_cost(problem, &content->entries[e], holders[i]))) {
                *horizon = SERVED_OFF_PATH;
            }
        }
    }
}

void misses_fill_unserved(struct misses *misses)
{
    const struct streams *streams = misses->streams;
    const struct placement *placement = misses->placement;
    for (uint32_t c = 0; c < streams->problem->content_count; c++) {
        if (placement->holders[c].count > 0 && !solver_should_stop(misses->context)) {
            serve_off_path(misses, c, placement->holders[c].nodes, placement->holders[c].count);
        }
    }
    struct shares shares = shares_divide(placement, streams->caches, streams->cache_count, NULL, 1);
    for (uint32_t i = streams->cache_count; i-- > 0 && !solver_should_stop(misses->context);) {
        uint32_t node = streams->caches[i];
        size_t taken = fill_cache(misses, node, shares_claim(&shares, node), true);
        for (size_t k = 0; k < taken; k++) {
            serve_off_path(misses, misses->wanted[k].id, &node, 1);
        }
    }
    shares_free(&shares);
}

struct placement *misses_fill(const struct streams *streams, const double *weights,
                              const struct solver_context *context)
{
    struct misses misses = misses_begin(streams, context);
    misses_fill_inward(&misses, weights, 1);
    return misses_finish(&misses);
}
