/* Adds up what one strategy does. Its memory depends on the network, never on the trace. */
#pragma once

#include "clients/sim/request.h"

/* Means are per measured request, weighted as the objective says. NAN where there is no answer. */
struct measures {
    double requests;
    double hit_ratio;
    double byte_hit_ratio;
    double mean_cost;
    double p95_cost;
    double fill_cost;
    double no_cache_cost;
    double mean_hops;
    double origin_load;   /* fetches from origins, fills included */
    double max_link_load; /* contents carried by the busiest link, fills included */
    double mean_link_load;
    double fairness;
    double cache_writes;   /* a total */
    uint32_t busiest_link; /* NO_ID if no link carried anything */
};

struct meter;

/* `network` must outlive it. */
struct meter *meter_new(const struct network *network) NEVER_NULL;
void meter_free(struct meter *meter);
/* Forgets all so far: the warm-up is over. */
void meter_reset(struct meter *meter);

void meter_request(struct meter *meter, const struct request *request, struct service service);
/* The same for one whose content came back by another way than it went: means of the two. */
void meter_detour(struct meter *meter, const struct request *request, uint32_t cache, double cost,
                  double hops);
/* A content crossed the links of `tree` between `node` and `upper`, which is on node's path. */
void meter_carry(struct meter *meter, const struct path_tree *tree, uint32_t node, uint32_t upper,
                 double weight);
/* A content crossed the one link between a node and its neighbour. */
void meter_cross(struct meter *meter, uint32_t link, double weight);
/* A prefetch from `source`. It is a write too, and its way is for meter_carry(). */
void meter_fill(struct meter *meter, struct service source, double weight);
void meter_writes(struct meter *meter, unsigned count);

struct measures meter_read(const struct meter *meter);
