#include "solvers/filling/shares.h"

#include "solvers/base/rank.h"

static double budget_left(const struct placement *placement)
{
    return (double)(placement->problem->budget - placement->total_used);
}

static double weight_of(const struct problem *problem, const double *weights, uint32_t node)
{
    return weights ? weights[node] : (double)problem->topology->nodes[node].capacity;
}

struct shares shares_divide(const struct placement *placement, const uint32_t *caches,
                            uint32_t cache_count, const double *weights, double part)
{
    const struct problem *problem = placement->problem;
    struct shares shares = {
        .placement = placement,
        .share = NEW_ARRAY(double, problem->topology->node_count),
        .held_back = (1 - part) * budget_left(placement),
        .part = part,
    };

    /* The caches that are tightest for their weight go first, and pass on what they cannot hold. */
    struct ranked *queue = NEW_ARRAY(struct ranked, cache_count);
    size_t count = 0;
    double total_weight = 0;
    for (uint32_t i = 0; i < cache_count; i++) {
        double weight = weight_of(problem, weights, caches[i]);
        double space = (double)placement_space(placement, caches[i]);
        if (weight > 0 && space > 0) {
            queue[count++] = (struct ranked){.value = weight / space, .id = caches[i]};
            total_weight += weight;
        }
    }
    ranked_sort(queue, count);

    for (size_t i = 0; i < count; i++) {
        uint32_t node = queue[i].id;
        double weight = weight_of(problem, weights, node);
        double due =
            (budget_left(placement) - shares.unclaimed) * weight / fmax(total_weight, weight);
        shares.share[node] = fmin(due, (double)placement_space(placement, node));
        shares.unclaimed += shares.share[node];
        total_weight -= weight;
    }
    free(queue);
    return shares;
}

void shares_free(struct shares *shares)
{
    free(shares->share);
    shares->share = NULL;
}

uint64_t shares_claim(struct shares *shares, uint32_t node)
{
    double share = shares->share[node];
    if (share <= 0) {
        return 0;
    }
    double left = fmax(0, budget_left(shares->placement) - shares->held_back);
    double due = round(left * share / fmax(shares->unclaimed, share));
    shares->unclaimed -= share;
    shares->share[node] = 0;
    const struct placement *placement = shares->placement;
    double room = (double)(placement->problem->room[node] - placement->used[node]);
    uint64_t claim = (uint64_t)fmin(due, round(shares->part * room));
    uint64_t space = placement_space(placement, node);
    return claim < space ? claim : space;
}
