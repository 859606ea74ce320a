/* What is in force at one moment. All of it is durable. Immutable, and safe on any thread. */
#pragma once

#include "solvers/planning/plan.h"
#include "solvers/policy/policy.h"

struct state {
    char epoch[33];

    const struct network *network;   /* NULL until there is a topology */
    const struct topology *topology; /* the network's */
    const struct policy *policy;
    /* With the epoch, these make ETags: the same on every replica, and changed by every change.
     * 0 until first set. */
    uint64_t topology_revision;
    uint64_t policy_revision;

    const struct plan *plan; /* NULL before the first; it always fits `topology` */
    /* `plan`, with the metrics and candidates of a later round that changed nothing, if any. */
    const struct plan *latest;
    uint64_t latest_revision; /* rises whenever `latest` changes */

    struct refcount refs; /* private */
};

const struct state *state_retain(const struct state *state);
/* Accepts NULL. */
void state_release(const struct state *state);
