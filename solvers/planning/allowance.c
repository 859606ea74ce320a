/*
 * A leaky bucket for each router: fills are poured in, and max_fill of its capacity leaks out in
 * every interval, so solving more often fetches no more. Unused allowance is good for one thing: a
 * single copy larger than a whole interval's, which could otherwise never be placed.
 */
#include "solvers/planning/allowance.h"

/* Timers jitter, and a round that comes a moment early should not lose a copy to rounding. */
#define NEARLY_AN_INTERVAL 0.98
#define ROUNDING 1e-9

struct allowance *allowances_new(const struct workspace *workspace,
                                 const struct precedent *precedent)
{
    const struct policy *policy = workspace->policy;
    double elapsed = precedent->plan ? workspace->situation->now - precedent->plan->as_of : 0;
    double intervals = fmax(0, elapsed) / policy->interval_s;
    intervals = intervals >= NEARLY_AN_INTERVAL ? fmax(1, intervals) : intervals;

    struct allowance *allowances = NEW_ARRAY(struct allowance, workspace->topology->node_count);
    for (uint32_t v = 0; v < workspace->topology->node_count; v++) {
        double capacity = (double)workspace->topology->nodes[v].capacity;
        const struct table *table = precedent_table(precedent, v);
        bool limited = policy->max_fill != NO_MAX_FILL;
        allowances[v].per_interval = limited ? policy->max_fill * capacity : INFINITY;
        if (limited && table) {
            double spent = table->fill_spent - intervals * allowances[v].per_interval;
            allowances[v].spent = fmin(capacity, fmax(-capacity, spent));
        }
    }
    return allowances;
}

static bool is_oversized(const struct allowance *allowance, uint64_t size)
{
    return (double)size > allowance->per_interval + ROUNDING;
}

/* What would be spent after it. */
static double with(const struct allowance *allowance, uint64_t size)
{
    double spent = is_oversized(allowance, size) ? allowance->spent : fmax(0, allowance->spent);
    return spent + (double)size;
}

bool allowance_covers(const struct allowance *allowance, uint64_t size)
{
    return with(allowance, size) <= allowance->per_interval + ROUNDING;
}

void allowance_spend(struct allowance *allowance, uint64_t size)
{
    if (isfinite(allowance->per_interval)) {
        double least = is_oversized(allowance, size) ? allowance->per_interval : 0;
        allowance->spent = fmax(least, with(allowance, size));
    }
}

bool allowances_charge(struct allowance *allowances, const struct placement *before,
                       const struct placement *next)
{
    const struct problem *problem = next->problem;
    bool covered = true;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t i = 0; i < next->holders[c].count; i++) {
            uint32_t node = next->holders[c].nodes[i];
            if (isfinite(allowances[node].per_interval) && !placement_holds(before, c, node)) {
                covered &= allowance_covers(&allowances[node], problem->contents[c].size);
                allowance_spend(&allowances[node], problem->contents[c].size);
            }
        }
    }
    return covered;
}
