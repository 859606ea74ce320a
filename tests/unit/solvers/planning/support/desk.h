/* A controller in miniature, under simulated time: it keeps a situation and publishes outcomes. */
#pragma once

#include "solvers/base/rng.h"
#include "solvers/planning/planning.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/testing.h"

enum {
    DESK_NODES_MAX = 64
};

struct desk {
    struct situation situation; /* owns its network, policy, plan in force and warm start */
    struct forecast forecast;   /* owns its demand; set `fill_weight` to price fills */
    const struct plan *latest;  /* of the last outcome, published or not */
    uint64_t filled[DESK_NODES_MAX];
    char text[4096];
};

/* Takes over the unfinished topology. `demand` is as for build_demand(). */
struct desk *desk_new(struct topology *topology, const char *demand);
void desk_free(struct desk *desk);

/* "FIELD=VALUE" */
void desk_set(struct desk *desk, const char *assignment);
void desk_demand(struct desk *desk, const char *rows);
void desk_topology(struct desk *desk, struct topology *topology);
void desk_node(struct desk *desk, const char *id, enum node_state state, uint64_t capacity);
/* The router reports the table in force as filled. */
void desk_filled(struct desk *desk, const char *id);

/* Each returns whether it published. */
bool desk_take(struct desk *desk, struct outcome outcome);
bool desk_round(struct desk *desk);
bool desk_repair(struct desk *desk);

const struct table *desk_table(const struct desk *desk, const char *id);
/* The table's names, parted by spaces. Valid until the next call. */
const char *desk_names(struct desk *desk, const char *id);
/* Whether a warning of the last outcome contains `part`. */
bool desk_warns(const struct desk *desk, const char *part);

/* A random network with a first plan, and one random thing that can happen to it, with the round,
 * repair or restore that follows. */
struct desk *desk_random(struct rng *rng);
bool desk_random_event(struct desk *desk, struct rng *rng, const struct plan *earlier);
