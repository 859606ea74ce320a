#include "solvers/planning/enc.h"

/* The last node before `router` on the holder's path to its origin; NO_ID if it passes elsewhere.
 */
static uint32_t branch_of(const struct plan *plan, uint32_t prefix, uint32_t holder,
                          uint32_t router)
{
    uint32_t origin = network_origin(plan->network, prefix, holder);
    if (origin == NO_ID) {
        return NO_ID;
    }
    const struct path_tree *tree = network_origin_tree(plan->network, origin);
    uint32_t node = holder;
    while (tree->hops[node] > tree->hops[router] + 1) {
        node = tree->next[node];
    }
    return tree->next[node] == router ? node : NO_ID;
}

static void count_behind(struct enc *enc, uint32_t neighbour)
{
    enc->copies++;
    for (size_t i = 0; i < enc->downstream.count; i++) {
        if (enc->downstream.items[i].neighbour == neighbour) {
            enc->downstream.items[i].copies++;
            return;
        }
    }
    VECTOR_PUSH(&enc->downstream, (struct enc_branch){neighbour, 1});
}

void plan_enc(const struct plan *plan, uint32_t router, uint32_t name, struct enc *enc)
{
    enc->copies = 0;
    enc->downstream.count = 0;
    for (uint32_t i = 0; i < plan_copies(plan, name); i++) {
        uint32_t holder = plan_holders(plan, name)[i];
        if (holder == router) {
            enc->copies++;
            continue;
        }
        uint32_t neighbour = branch_of(plan, plan->prefixes[name], holder, router);
        if (neighbour != NO_ID) {
            count_behind(enc, neighbour);
        }
    }
}
