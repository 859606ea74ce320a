#include "daemon/controller/state.h"

const struct state *state_retain(const struct state *state)
{
    refcount_retain(&state->refs);
    return state;
}

void state_release(const struct state *state)
{
    if (!state || !refcount_release(&state->refs)) {
        return;
    }
    network_release(state->network);
    policy_release(state->policy);
    plan_release(state->plan);
    plan_release(state->latest);
    free((struct state *)state);
}
