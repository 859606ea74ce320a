#include "solvers/lagrange/snapshot.h"

#include <string.h>

static void lend_shares(const struct snapshot *snapshot, struct relaxation *relaxation)
{
    for (uint32_t i = 0; i < relaxation->instance->item_count; i++) {
        size_t first = snapshot->first_share[i];
        relaxation->shares[i] = (struct shares){snapshot->shares.items + first,
                                                (uint32_t)(snapshot->first_share[i + 1] - first)};
    }
}

void snapshot_take(struct snapshot *snapshot, struct relaxation *relaxation)
{
    const struct instance *instance = relaxation->instance;
    struct snapshot taken = {
        .radius = mem_copy(relaxation->radius, instance->request_count, sizeof(float)),
        .first_share = NEW_ARRAY(size_t, instance->item_count + 1),
        .room_price = mem_copy(relaxation->room_price, instance->cache_count, sizeof(double)),
        .budget_price = relaxation->budget_price,
    };
    VECTOR_RESERVE(&taken.shares, 1);
    for (uint32_t i = 0; i < instance->item_count; i++) {
        for (uint32_t s = 0; s < relaxation->shares[i].count; s++) {
            VECTOR_PUSH(&taken.shares, relaxation->shares[i].items[s]);
        }
        taken.first_share[i + 1] = taken.shares.count;
    }
    /* The relaxation may still be reading the shares that are about to go. */
    lend_shares(&taken, relaxation);
    snapshot_free(snapshot);
    *snapshot = taken;
}

void snapshot_restore(const struct snapshot *snapshot, struct relaxation *relaxation)
{
    const struct instance *instance = relaxation->instance;
    memcpy(relaxation->radius, snapshot->radius, instance->request_count * sizeof(float));
    memcpy(relaxation->room_price, snapshot->room_price, instance->cache_count * sizeof(double));
    relaxation->budget_price = snapshot->budget_price;
    lend_shares(snapshot, relaxation);
    relaxation_resume(relaxation);
}

void snapshot_free(struct snapshot *snapshot)
{
    free(snapshot->radius);
    free(snapshot->shares.items);
    free(snapshot->first_share);
    free(snapshot->room_price);
    *snapshot = (struct snapshot){0};
}
