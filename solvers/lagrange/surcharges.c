#include "solvers/lagrange/surcharges.h"

#include <string.h>

static float *new_row(struct instance *instance)
{
    return POOL_ARRAY(&instance->pool, float, instance->width);
}

static void prepare_barred_rows(struct instance *instance)
{
    const struct problem *problem = instance->problem;
    uint32_t last = 0;
    for (uint32_t i = 0; i < instance->item_count; i++) {
        const struct content *content = &problem->contents[instance->items[i].content];
        last = content->exclusion > last ? content->exclusion : last;
        instance->plain &= content->exclusion == 0 && content->size == 1;
    }
    instance->barred_rows = POOL_ARRAY(&instance->pool, float *, last + 1);
    for (uint32_t i = 0; i < instance->item_count; i++) {
        uint32_t content = instance->items[i].content;
        float **row = &instance->barred_rows[problem->contents[content].exclusion];
        if (!*row) {
            *row = new_row(instance);
            for (uint32_t j = 0; j < instance->cache_count; j++) {
                (*row)[j] = problem_excludes(problem, content, instance->nodes[j]) ? INFINITY : 0;
            }
        }
    }
}

static float *make_origin_row(struct instance *instance, uint32_t prefix)
{
    float *row = new_row(instance);
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        struct entry fetch = {.router = instance->nodes[j]};
        fetch.origin = network_origin(instance->problem->network, prefix, fetch.router);
        row[j] = fetch.origin == NO_ID ? INFINITY
                                       : float_below(entry_miss_cost(instance->problem, &fetch));
    }
    return row;
}

static float *make_holder_row(struct instance *instance, uint32_t node)
{
    const struct problem *problem = instance->problem;
    const struct path_tree *tree = paths_toward(problem->network->paths, node);
    bool down = problem->topology->nodes[node].state == NODE_DOWN;
    double least = fills_least_cost(instance->fills);
    float *row = new_row(instance);
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        double cost = instance->nodes[j] == node ? 0 : fmax(tree->cost[instance->nodes[j]], least);
        row[j] = down ? INFINITY : float_below(cost);
    }
    return row;
}

static void prepare_fill_rows(struct instance *instance)
{
    const struct problem *problem = instance->problem;
    instance->origin_rows = POOL_ARRAY(&instance->pool, float *, problem->topology->origin_count);
    instance->holder_rows = POOL_ARRAY(&instance->pool, float *, problem->topology->node_count);
    for (uint32_t i = 0; i < instance->item_count; i++) {
        uint32_t content = instance->items[i].content;
        uint32_t prefix = problem->contents[content].prefix;
        if (!instance->origin_rows[prefix]) {
            instance->origin_rows[prefix] = make_origin_row(instance, prefix);
        }
        const struct holders *holders = &instance->fills->in_force->holders[content];
        for (uint32_t h = 0; h < holders->count; h++) {
            if (!instance->holder_rows[holders->nodes[h]]) {
                instance->holder_rows[holders->nodes[h]] =
                    make_holder_row(instance, holders->nodes[h]);
            }
        }
    }
}

void surcharges_prepare(struct instance *instance)
{
    instance->plain = !instance->fills;
    instance->zeros = new_row(instance);
    instance->room_row = new_row(instance);
    for (uint32_t j = 0; j < instance->cache_count; j++) {
        instance->room_row[j] = float_below((double)instance->room[j]);
    }
    prepare_barred_rows(instance);
    if (instance->fills) {
        prepare_fill_rows(instance);
    }
}

static float fill_scale(const struct instance *instance, const struct content *content)
{
    return float_below(instance->fills->weight * content->request_weight /
                       instance->problem->total_weight);
}

const float *surcharges_of(const struct instance *instance, uint32_t item, float *scratch)
{
    if (instance->plain) {
        return instance->zeros;
    }
    uint32_t index = instance->items[item].content;
    const struct content *content = &instance->problem->contents[index];
    const float *start = instance->fills ? instance->origin_rows[content->prefix] : instance->zeros;
    memcpy(scratch, start, instance->width * sizeof *scratch);
    float scale = 0;
    if (instance->fills) {
        const struct holders *holders = &instance->fills->in_force->holders[index];
        for (uint32_t h = 0; h < holders->count; h++) {
            instance->kernels->lower_to(scratch, instance->holder_rows[holders->nodes[h]],
                                        instance->width);
        }
        scale = fill_scale(instance, content);
    }
    instance->kernels->finish_surcharge(scratch, scale, instance->barred_rows[content->exclusion],
                                        instance->items[item].size, instance->room_row,
                                        instance->width);
    return scratch;
}

float surcharge_at(const struct instance *instance, uint32_t item, uint32_t cache)
{
    if (!instance->fills) {
        return 0;
    }
    uint32_t index = instance->items[item].content;
    const struct content *content = &instance->problem->contents[index];
    const struct holders *holders = &instance->fills->in_force->holders[index];
    float cost = instance->origin_rows[content->prefix][cache];
    for (uint32_t h = 0; h < holders->count; h++) {
        float from_holder = instance->holder_rows[holders->nodes[h]][cache];
        cost = from_holder < cost ? from_holder : cost;
    }
    return cost < INFINITY ? cost * fill_scale(instance, content) : 0;
}
