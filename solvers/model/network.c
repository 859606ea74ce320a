#include "solvers/model/network.h"

#include <math.h>
#include <string.h>

#include "solvers/model/serving.h"

const char *const routing_names[] = {"nearest", "on-path", NULL};

struct origin_index {
    struct names *prefixes;
    VECTOR(size_t) lengths; /* of the prefixes, each once, longest first */
    uint32_t *first;        /* by prefix: one of its origins */
    uint32_t *next;         /* by origin: another with the same prefix, or NO_ID */
};

static struct origin_index *index_origins(const struct topology *topology)
{
    struct origin_index *index = NEW(struct origin_index);
    index->prefixes = names_new();
    index->first = NEW_ARRAY(uint32_t, topology->origin_count);
    index->next = NEW_ARRAY(uint32_t, topology->origin_count);
    bool length_used[NAME_LENGTH_MAX + 1] = {false};
    for (uint32_t origin = topology->origin_count; origin-- > 0;) {
        const char *text = topology->origins[origin].prefix;
        uint32_t known = names_count(index->prefixes);
        uint32_t prefix = names_intern(index->prefixes, text, strlen(text));
        index->next[origin] = prefix < known ? index->first[prefix] : NO_ID;
        index->first[prefix] = origin;
        length_used[strlen(text)] = true;
    }
    for (size_t length = LENGTH_OF(length_used); length-- > 0;) {
        if (length_used[length]) {
            VECTOR_PUSH(&index->lengths, length);
        }
    }
    return index;
}

const struct network *network_new(const struct topology *topology, const struct network *previous)
{
    struct network *network = NEW(struct network);
    network->topology = topology_retain(topology);
    network->paths = previous && paths_fit(previous->paths, topology)
                         ? paths_retain(previous->paths)
                         : paths_new(topology);
    network->origin_index = index_origins(topology);
    return network;
}

const struct network *network_retain(const struct network *network)
{
    refcount_retain(&network->refs);
    return network;
}

void network_release(const struct network *network)
{
    if (!network || !refcount_release(&network->refs)) {
        return;
    }
    struct origin_index *index = network->origin_index;
    names_release(index->prefixes);
    free(index->lengths.items);
    free(index->first);
    free(index->next);
    free(index);
    paths_release(network->paths);
    topology_release(network->topology);
    free((struct network *)network);
}

uint32_t network_prefix(const struct network *network, const char *name, size_t length)
{
    const struct origin_index *index = network->origin_index;
    uint32_t prefix = NO_ID;
    for (size_t i = 0; i < index->lengths.count && prefix == NO_ID; i++) {
        if (index->lengths.items[i] <= length) {
            prefix = names_find(index->prefixes, name, index->lengths.items[i]);
        }
    }
    return prefix;
}

const struct path_tree *network_origin_tree(const struct network *network, uint32_t origin)
{
    return paths_toward(network->paths, network->topology->origins[origin].node);
}

uint32_t network_origin(const struct network *network, uint32_t prefix, uint32_t router)
{
    if (prefix == NO_ID) {
        return NO_ID;
    }
    const struct topology *topology = network->topology;
    const struct origin_index *index = network->origin_index;
    uint32_t best = NO_ID;
    uint32_t best_rank = 0;
    double best_cost = INFINITY;
    for (uint32_t origin = index->first[prefix]; origin != NO_ID; origin = index->next[origin]) {
        const struct path_tree *tree = network_origin_tree(network, origin);
        double cost = tree->cost[router] + topology->origins[origin].cost;
        uint32_t rank = topology->id_rank[tree->root];
        if (beats(cost, rank, best_cost, best_rank)) {
            best = origin;
            best_rank = rank;
            best_cost = cost;
        }
    }
    return best;
}

struct service network_serve(const struct network *network, struct routing routing, uint32_t router,
                             uint32_t origin, const uint32_t *holders, size_t holder_count)
{
    const struct topology *topology = network->topology;
    const struct path_tree *to_origin = network_origin_tree(network, origin);
    struct service best = service_by_origin(to_origin, &topology->origins[origin], router);
    for (size_t i = 0; i < holder_count; i++) {
        if (topology->nodes[holders[i]].state == NODE_DOWN) {
            continue;
        }
        if (routing.kind == ROUTING_ON_PATH) {
            service_offer_on_path(&best, to_origin, router, holders[i]);
        } else {
            service_offer_nearest(&best, paths_toward(network->paths, holders[i]), router,
                                  routing.max_hops, topology->id_rank);
        }
    }
    return best;
}
