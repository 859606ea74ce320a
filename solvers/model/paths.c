/*
 * Costs come from Dijkstra's algorithm. The tie rules come from a second, breadth-first pass over
 * only the links that lie on some cheapest path: a tolerance is no total order, so it cannot go
 * into the queue. Where all links cost the same, the second pass is all that is needed.
 */
#include "solvers/model/paths.h"

#include <math.h>
#include <string.h>

#include "solvers/base/rank.h"

_Static_assert(TOPOLOGY_NODES_MAX < UINT16_MAX, "trees keep nodes and hops in 16 bits");

struct paths {
    struct refcount refs;
    const struct topology *topology;
    bool equal_costs;
    _Atomic(struct path_tree *) *trees; /* by root */
};

struct paths *paths_new(const struct topology *topology)
{
    struct paths *paths = NEW(struct paths);
    paths->topology = topology_retain(topology);
    paths->trees = mem_alloc(topology->node_count, sizeof *paths->trees);
    paths->equal_costs = true;
    for (uint32_t i = 1; i < topology->link_count; i++) {
        paths->equal_costs &= topology->links[i].cost == topology->links[0].cost;
    }
    return paths;
}

const struct paths *paths_retain(const struct paths *paths)
{
    refcount_retain(&paths->refs);
    return paths;
}

void paths_release(const struct paths *paths)
{
    if (!paths || !refcount_release(&paths->refs)) {
        return;
    }
    for (uint32_t root = 0; root < paths->topology->node_count; root++) {
        free(paths->trees[root]);
    }
    free(paths->trees);
    topology_release(paths->topology);
    free((struct paths *)paths);
}

/* One block, with no node but the root reached yet. */
static struct path_tree *tree_new(uint32_t node_count, uint32_t root)
{
    size_t per_node = sizeof(double) + 3 * sizeof(uint16_t);
    struct path_tree *tree = mem_alloc(1, sizeof *tree + node_count * per_node);
    tree->root = root;
    tree->cost = (double *)(tree + 1);
    tree->hops = (uint16_t *)(tree->cost + node_count);
    tree->next = tree->hops + node_count;
    tree->order = tree->next + node_count;
    for (uint32_t v = 0; v < node_count; v++) {
        tree->cost[v] = v == root ? 0 : INFINITY;
        tree->next[v] = (uint16_t)v;
    }
    tree->order[tree->reached++] = (uint16_t)root;
    return tree;
}

static bool leads_on(const struct topology *topology, const struct path_tree *tree, uint32_t node)
{
    return node == tree->root || !topology->nodes[node].no_transit;
}

static void find_costs(const struct topology *topology, struct path_tree *tree)
{
    struct heap queue = {0};
    heap_push(&queue, (struct ranked){.id = tree->root});
    while (queue.count > 0) {
        struct ranked nearest = heap_pop(&queue);
        uint32_t u = nearest.id;
        if (-nearest.value > tree->cost[u] || !leads_on(topology, tree, u)) {
            continue;
        }
        for (uint32_t i = topology->first_neighbour[u]; i < topology->first_neighbour[u + 1]; i++) {
            const struct neighbour *beyond = &topology->neighbours[i];
            double cost = tree->cost[u] + beyond->cost;
            if (cost < tree->cost[beyond->node]) {
                tree->cost[beyond->node] = cost;
                heap_push(&queue, (struct ranked){.value = -cost, .id = beyond->node});
            }
        }
    }
    free(queue.items);
}

static void find_steps(const struct topology *topology, struct path_tree *tree)
{
    for (uint32_t done = 0; done < tree->reached; done++) {
        uint16_t u = tree->order[done];
        if (!leads_on(topology, tree, u)) {
            continue;
        }
        for (uint32_t i = topology->first_neighbour[u]; i < topology->first_neighbour[u + 1]; i++) {
            uint32_t v = topology->neighbours[i].node;
            double cost = tree->cost[u] + topology->neighbours[i].cost;
            if (v == tree->root || cost > tree->cost[v] + COST_EPSILON) {
                continue;
            }
            if (tree->hops[v] == 0) {
                tree->cost[v] = cost < tree->cost[v] ? cost : tree->cost[v];
                tree->hops[v] = tree->hops[u] + 1;
                tree->next[v] = u;
                tree->order[tree->reached++] = (uint16_t)v;
            } else if (tree->hops[v] == tree->hops[u] + 1 &&
                       topology->id_rank[u] < topology->id_rank[tree->next[v]]) {
                tree->next[v] = u;
            }
        }
    }
}

const struct path_tree *paths_toward(const struct paths *paths, uint32_t root)
{
    struct path_tree *known = atomic_load_explicit(&paths->trees[root], memory_order_acquire);
    if (known) {
        return known;
    }
    struct path_tree *tree = tree_new(paths->topology->node_count, root);
    if (!paths->equal_costs) {
        find_costs(paths->topology, tree);
    }
    find_steps(paths->topology, tree);
    if (atomic_compare_exchange_strong(&paths->trees[root], &known, tree)) {
        return tree;
    }
    free(tree); /* another thread was quicker */
    return atomic_load(&paths->trees[root]);
}

bool paths_fit(const struct paths *paths, const struct topology *topology)
{
    const struct topology *own = paths->topology;
    if (own->node_count != topology->node_count || own->link_count != topology->link_count) {
        return false;
    }
    for (uint32_t v = 0; v < own->node_count; v++) {
        if (own->nodes[v].no_transit != topology->nodes[v].no_transit ||
            strcmp(own->nodes[v].id, topology->nodes[v].id) != 0) {
            return false;
        }
    }
    for (uint32_t i = 0; i < own->link_count; i++) {
        struct link a = own->links[i];
        struct link b = topology->links[i];
        if (a.source != b.source || a.target != b.target || a.cost != b.cost) {
            return false;
        }
    }
    return true;
}
