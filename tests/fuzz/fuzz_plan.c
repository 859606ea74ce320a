/* Links: pd_plans */
#include "api/plans/documents.h"
#include "solvers/base/hash.h"
#include "solvers/planning/plan_bytes.h"
#include "tests/fuzz/fuzz.h"

static void serve(const struct plan *plan)
{
    struct buffer out = {0};
    plan_write_summary(&out, plan, "e", &(struct summary_extras){.placement = true, .base = plan});
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        const struct table *table = &plan->tables[v];
        uint64_t since = table->history.count > 0 ? table->history.items[0].version : 0;
        plan_write_table_delta(&out, plan, "e", v, since);
        plan_write_routes(&out, plan, "e", v);
        plan_write_router_enc(&out, plan, "e", v);
        plan_write_drain(&out, plan, v);
    }
    buffer_free(&out);
}

static void repair(const struct plan *plan)
{
    struct policy *policy = policy_new();
    struct situation situation = {.network = plan->network, .policy = policy, .in_force = plan};
    struct outcome outcome = plan_repair(&situation);
    outcome_free(&outcome);
    policy_release(policy);
}

/* The input is a stored plan without its checksum, which is supplied so that it gets past. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer stored = {0};
    uint64_t checksum = htole64(hash_bytes(data, size, 0));
    buffer_append(&stored, data, size);
    buffer_append(&stored, &checksum, sizeof checksum);
    struct error err;
    const struct plan *plan = plan_decode(stored.data, stored.length, NULL, &err);
    if (plan) {
        serve(plan);
        repair(plan);
        plan_release(plan);
    }
    buffer_free(&stored);
    return 0;
}
