/*
 * Two things here would naively grow with the trace or slow it down. The percentile comes from a
 * histogram over the leading bits of the cost, whose bins are a thousandth wide and remember their
 * largest cost: it is a cost that occurred, and exact unless others lie that close. Loads are kept
 * by tree and node, which costs no search, and become loads by link when they are read.
 */
#include "clients/sim/meter.h"

#include <math.h>
#include <string.h>

enum {
    FRACTION_BITS = 10,
    LOWEST_EXPONENT = -32, /* below COST_EPSILON */
    EXPONENTS = 100,       /* past the dearest path that a topology can have */
    BIN_COUNT = EXPONENTS << FRACTION_BITS,
};

struct bin {
    double weight;
    double largest;
};

struct sums {
    uint64_t requests;
    uint64_t writes;
    double weight;
    double cost;
    double miss_cost;
    double fill_cost;
    double hops;
    double from_origin;
    double bytes;
    double hit_bytes;
};

struct meter {
    const struct network *network;
    struct sums sums;
    uint64_t *hits;      /* by node */
    double **tree_loads; /* by root, NULL until used; then by node, on its link toward the root */
    double *link_loads;  /* by link, besides those */
    struct bin *bins;
    struct pool pool; /* holds all the arrays */
};

struct meter *meter_new(const struct network *network)
{
    struct meter *meter = NEW(struct meter);
    meter->network = network;
    meter_reset(meter);
    return meter;
}

void meter_free(struct meter *meter)
{
    if (meter) {
        pool_free(&meter->pool);
        free(meter);
    }
}

void meter_reset(struct meter *meter)
{
    const struct topology *topology = meter->network->topology;
    pool_free(&meter->pool);
    meter->sums = (struct sums){0};
    meter->hits = POOL_ARRAY(&meter->pool, uint64_t, topology->node_count);
    meter->tree_loads = POOL_ARRAY(&meter->pool, double *, topology->node_count);
    meter->link_loads = POOL_ARRAY(&meter->pool, double, topology->link_count);
    meter->bins = POOL_ARRAY(&meter->pool, struct bin, BIN_COUNT);
}

static size_t bin_of(double cost)
{
    int64_t bits;
    memcpy(&bits, &cost, sizeof bits);
    int64_t bin = (bits >> (52 - FRACTION_BITS)) - ((1023 + LOWEST_EXPONENT) << FRACTION_BITS);
    return bin < 0 ? 0 : bin < BIN_COUNT ? bin : BIN_COUNT - 1;
}

void meter_detour(struct meter *meter, const struct request *request, uint32_t cache, double cost,
                  double hops)
{
    struct sums *sums = &meter->sums;
    double weight = request->weight;
    sums->requests++;
    sums->weight += weight;
    sums->cost += weight * cost;
    sums->hops += weight * hops;
    sums->miss_cost += weight * request_miss(request).cost;
    sums->bytes += (double)request->bytes;
    if (cache == NO_ID) {
        sums->from_origin += weight;
    } else {
        meter->hits[cache]++;
        sums->hit_bytes += (double)request->bytes;
    }
    struct bin *bin = &meter->bins[bin_of(cost)];
    bin->weight += weight;
    bin->largest = cost > bin->largest ? cost : bin->largest;
}

void meter_request(struct meter *meter, const struct request *request, struct service service)
{
    meter_detour(meter, request, service.cache, service.cost, service.hops);
}

void meter_carry(struct meter *meter, const struct path_tree *tree, uint32_t node, uint32_t upper,
                 double weight)
{
    double *loads = meter->tree_loads[tree->root];
    if (!loads) {
        loads = POOL_ARRAY(&meter->pool, double, meter->network->topology->node_count);
        meter->tree_loads[tree->root] = loads;
    }
    /* A difference: each link's load is the sum over the nodes below it. */
    loads[node] += weight;
    loads[upper] -= weight;
}

void meter_cross(struct meter *meter, uint32_t link, double weight)
{
    meter->link_loads[link] += weight;
}

void meter_fill(struct meter *meter, struct service source, double weight)
{
    meter->sums.fill_cost += weight * source.cost;
    meter->sums.from_origin += source.cache == NO_ID ? weight : 0;
    meter->sums.writes++;
}

void meter_writes(struct meter *meter, unsigned count)
{
    meter->sums.writes += count;
}

/* The least cost that this share of the requests does not exceed. */
static double percentile(const struct meter *meter, double percent)
{
    double below = 0;
    for (size_t i = 0; i < BIN_COUNT; i++) {
        below += meter->bins[i].weight;
        if (below > 0 && 100 * below >= percent * meter->sums.weight) {
            return meter->bins[i].largest;
        }
    }
    return NAN;
}

static double fairness(const struct meter *meter, double *hit_total)
{
    const struct topology *topology = meter->network->topology;
    double total = 0;
    double squares = 0;
    uint32_t caches = 0;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        double hits = (double)meter->hits[v];
        total += hits;
        squares += hits * hits;
        caches += node_has_live_cache(&topology->nodes[v]) || hits > 0;
    }
    *hit_total = total;
    return total > 0 ? total * total / (caches * squares) : NAN;
}

static uint32_t link_between(const struct topology *topology, uint32_t node, uint32_t other)
{
    const struct neighbour *neighbour = &topology->neighbours[topology->first_neighbour[node]];
    while (neighbour->node != other) {
        neighbour++;
    }
    return neighbour->link;
}

static void add_tree_loads(const struct meter *meter, uint32_t root, double *link_loads)
{
    const struct topology *topology = meter->network->topology;
    const struct path_tree *tree = paths_toward(meter->network->paths, root);
    double *loads = mem_copy(meter->tree_loads[root], topology->node_count, sizeof *loads);
    for (uint32_t i = tree->reached; i-- > 1;) {
        uint32_t node = tree->order[i];
        if (loads[node] != 0) {
            loads[tree->next[node]] += loads[node];
            link_loads[link_between(topology, node, tree->next[node])] += loads[node];
        }
    }
    free(loads);
}

static double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : NAN;
}

static void read_links(const struct meter *meter, struct measures *measures)
{
    const struct topology *topology = meter->network->topology;
    double *loads = mem_copy(meter->link_loads, topology->link_count, sizeof *loads);
    for (uint32_t root = 0; root < topology->node_count; root++) {
        if (meter->tree_loads[root]) {
            add_tree_loads(meter, root, loads);
        }
    }
    double total = 0;
    double most = 0;
    measures->busiest_link = NO_ID;
    for (uint32_t link = 0; link < topology->link_count; link++) {
        total += loads[link];
        if (loads[link] > most) {
            most = loads[link];
            measures->busiest_link = link;
        }
    }
    measures->max_link_load = ratio(most, meter->sums.weight);
    measures->mean_link_load = ratio(total, meter->sums.weight * topology->link_count);
    free(loads);
}

struct measures meter_read(const struct meter *meter)
{
    const struct sums *sums = &meter->sums;
    struct measures measures = {
        .requests = (double)sums->requests,
        .byte_hit_ratio = ratio(sums->hit_bytes, sums->bytes),
        .mean_cost = ratio(sums->cost, sums->weight),
        .p95_cost = percentile(meter, 95),
        .fill_cost = ratio(sums->fill_cost, sums->weight),
        .no_cache_cost = ratio(sums->miss_cost, sums->weight),
        .mean_hops = ratio(sums->hops, sums->weight),
        .origin_load = ratio(sums->from_origin, sums->weight),
        .cache_writes = (double)sums->writes,
    };
    double hits;
    measures.fairness = fairness(meter, &hits);
    measures.hit_ratio = ratio(hits, measures.requests);
    read_links(meter, &measures);
    return measures;
}
