#include "solvers/filling/streams.h"

#include <assert.h>

#include "solvers/graph/measures.h"

enum {
    CONTENTS_PER_POLL = 256,
    FLOWS_PER_POLL = 1024,
};

/* The contents that have demand, grouped by prefix. */
static uint32_t *contents_by_prefix(const struct problem *problem, uint32_t *count)
{
    uint32_t *next = NEW_ARRAY(uint32_t, problem->topology->origin_count + 1);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        if (problem->contents[c].entry_count > 0) {
            next[problem->contents[c].prefix + 1]++;
        }
    }
    for (uint32_t prefix = 0; prefix < problem->topology->origin_count; prefix++) {
        next[prefix + 1] += next[prefix];
    }
    *count = next[problem->topology->origin_count];
    uint32_t *grouped = NEW_ARRAY(uint32_t, *count);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        if (problem->contents[c].entry_count > 0) {
            grouped[next[problem->contents[c].prefix]++] = c;
        }
    }
    free(next);
    return grouped;
}

/* A router's flow under the prefix in hand. */
struct open_flow {
    uint32_t prefix_after; /* the prefix plus 1, so that zeroed means none */
    uint32_t flow;
};

/* Counts the content's entries into their flows, and notes the flows in `request_of_entry`. */
static void assign_flows(struct streams *streams, uint32_t c, struct open_flow *open)
{
    const struct content *content = &streams->problem->contents[c];
    for (uint32_t i = 0; i < content->entry_count; i++) {
        const struct entry *entry = &content->entries[i];
        struct open_flow *slot = &open[entry->router];
        if (slot->prefix_after != content->prefix + 1) {
            *slot = (struct open_flow){content->prefix + 1, (uint32_t)streams->flows.count};
            VECTOR_PUSH(&streams->flows,
                        (struct flow){.router = entry->router, .origin = entry->origin});
        }
        streams->flows.items[slot->flow].count++;
        streams->flows.items[slot->flow].weight += entry->weight;
        streams->request_of_entry[streams->first_entry[c] + i] = slot->flow;
    }
}

static bool find_flows(struct streams *streams, const struct solver_context *context)
{
    uint32_t count;
    uint32_t *contents = contents_by_prefix(streams->problem, &count);
    struct open_flow *open = NEW_ARRAY(struct open_flow, streams->problem->topology->node_count);
    uint32_t i = 0;
    for (; i < count && (i % CONTENTS_PER_POLL != 0 || !solver_should_stop(context)); i++) {
        assign_flows(streams, contents[i], open);
    }
    free(open);
    free(contents);
    return i == count;
}

static bool copy_requests(struct streams *streams, const struct solver_context *context)
{
    const struct problem *problem = streams->problem;
    uint32_t first = 0;
    for (size_t f = 0; f < streams->flows.count; f++) {
        struct flow *flow = &streams->flows.items[f];
        flow->first = first;
        first += flow->count;
        flow->count = 0;
    }
    for (uint32_t c = 0; c < problem->content_count; c++) {
        if (c % CONTENTS_PER_POLL == 0 && solver_should_stop(context)) {
            return false;
        }
        const struct content *content = &problem->contents[c];
        uint32_t *places = &streams->request_of_entry[streams->first_entry[c]];
        for (uint32_t i = 0; i < content->entry_count; i++) {
            struct flow *flow = &streams->flows.items[places[i]];
            places[i] = flow->first + flow->count++;
            streams->requests[places[i]] = (struct request){c, (float)content->entries[i].weight};
        }
    }
    return true;
}

/* Where `target` is among the neighbours of `source`. */
static uint32_t neighbour_slot(const struct topology *topology, uint32_t source, uint32_t target)
{
    uint32_t low = topology->first_neighbour[source];
    uint32_t high = topology->first_neighbour[source + 1] - 1;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (topology->id_rank[topology->neighbours[middle].node] < topology->id_rank[target]) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

struct walk {
    enum stream_reach reach;
    size_t *next_passage; /* by node */
    double *traffic;      /* by neighbour slot; NULL once it is known */
};

/* Follows a flow as far as caches see it. Counts its passages, and writes them if there is room. */
static void walk_flow(struct streams *streams, uint32_t f, const struct walk *walk)
{
    const struct problem *problem = streams->problem;
    const struct flow *flow = &streams->flows.items[f];
    const struct origin *origin = &problem->topology->origins[flow->origin];
    const struct path_tree *tree = problem->toward[origin->node];
    bool own = walk->reach == REACH_OWN_ROUTER;
    uint32_t max_hops =
        problem->routing.kind == ROUTING_NEAREST ? problem->routing.max_hops : NO_HOP_LIMIT;
    for (uint32_t node = flow->router, hops = 0;; node = tree->next[node], hops++) {
        if (problem->room[node] > 0 && (own || tree->cost[node] + origin->cost > COST_EPSILON)) {
            size_t at = walk->next_passage[node]++;
            if (streams->passages) {
                streams->passages[at] = (struct passage){f, hops};
            }
        }
        if (own || hops == max_hops || node == tree->root) {
            return;
        }
        if (walk->traffic) {
            walk->traffic[neighbour_slot(problem->topology, node, tree->next[node])] +=
                flow->weight;
        }
    }
}

static bool walk_flows(struct streams *streams, const struct walk *walk,
                       const struct solver_context *context)
{
    for (uint32_t f = 0; f < streams->flows.count; f++) {
        if (f % FLOWS_PER_POLL == 0 && solver_should_stop(context)) {
            return false;
        }
        walk_flow(streams, f, walk);
    }
    return true;
}

static bool find_passages(struct streams *streams, enum stream_reach reach, double *traffic,
                          const struct solver_context *context)
{
    uint32_t node_count = streams->problem->topology->node_count;
    struct walk walk = {reach, POOL_ARRAY(&streams->pool, size_t, node_count), traffic};
    if (!walk_flows(streams, &walk, context)) {
        return false;
    }
    for (uint32_t v = 0; v < node_count; v++) {
        streams->first_passage[v + 1] = streams->first_passage[v] + walk.next_passage[v];
        walk.next_passage[v] = streams->first_passage[v];
    }
    streams->passages =
        POOL_ARRAY(&streams->pool, struct passage, streams->first_passage[node_count]);
    walk.traffic = NULL;
    return walk_flows(streams, &walk, context);
}

static void order_caches(struct streams *streams, const double *traffic)
{
    const struct topology *topology = streams->problem->topology;
    VECTOR(struct arc) arcs = {0};
    for (uint32_t v = 0; v < topology->node_count; v++) {
        for (uint32_t i = topology->first_neighbour[v]; i < topology->first_neighbour[v + 1]; i++) {
            if (traffic[i] > 0) {
                VECTOR_PUSH(&arcs, (struct arc){v, topology->neighbours[i].node, traffic[i]});
            }
        }
    }
    graph_forward_order(topology->node_count, arcs.items, arcs.count, streams->caches);
    free(arcs.items);
    for (uint32_t i = 0; i < topology->node_count; i++) {
        uint32_t node = streams->caches[i];
        if (streams->first_passage[node + 1] > streams->first_passage[node]) {
            streams->caches[streams->cache_count++] = node;
        }
    }
}

struct streams *streams_new(const struct problem *problem, enum stream_reach reach,
                            const struct solver_context *context)
{
    assert(problem->entry_count < UINT32_MAX);
    const struct topology *topology = problem->topology;
    struct streams *streams = NEW(struct streams);
    struct pool *pool = &streams->pool;
    streams->problem = problem;
    streams->requests = NEW_ARRAY(struct request, problem->entry_count);
    streams->request_of_entry = NEW_ARRAY(uint32_t, problem->entry_count);
    streams->first_entry = POOL_ARRAY(pool, uint32_t, problem->content_count + 1);
    streams->first_passage = POOL_ARRAY(pool, size_t, topology->node_count + 1);
    streams->caches = POOL_ARRAY(pool, uint32_t, topology->node_count);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        streams->first_entry[c + 1] = streams->first_entry[c] + problem->contents[c].entry_count;
    }

    double *traffic = NEW_ARRAY(double, 2 * (size_t)topology->link_count);
    if (find_flows(streams, context) && copy_requests(streams, context) &&
        find_passages(streams, reach, traffic, context)) {
        order_caches(streams, traffic);
    }
    free(traffic);
    return streams;
}

void streams_free(struct streams *streams)
{
    free(streams->requests);
    free(streams->request_of_entry);
    free(streams->flows.items);
    pool_free(&streams->pool);
    free(streams);
}
