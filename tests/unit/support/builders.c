#include "tests/unit/support/builders.h"

#include <string.h>

#include "tests/unit/support/testing.h"

struct items {
    const char *rest;
    char item[256];
};

static bool next_item(struct items *items)
{
    items->rest += strspn(items->rest, " ");
    size_t length = strcspn(items->rest, " ");
    assert_true(length < sizeof items->item);
    memcpy(items->item, items->rest, length);
    items->item[length] = '\0';
    items->rest += length;
    return length > 0;
}

/* Ends `text` at the separator, and returns what followed it, or "". */
static char *cut(char *text, char separator)
{
    char *at = strchrnul(text, separator);
    if (*at) {
        *at++ = '\0';
    }
    return at;
}

static double number_or(const char *text, double fallback)
{
    return *text ? strtod(text, NULL) : fallback;
}

uint32_t node_named(const struct topology *topology, const char *id)
{
    uint32_t node = topology_find(topology, id, strlen(id));
    assert_int_not_equal(node, NO_ID);
    return node;
}

uint32_t content_named(const struct problem *problem, const char *name)
{
    uint32_t content = problem_find(problem, name, strlen(name));
    assert_int_not_equal(content, NO_ID);
    return content;
}

struct topology *build_topology(enum unit unit, const char *nodes, const char *links,
                                const char *origins)
{
    struct topology *topology = topology_new(unit);
    struct error err;
    for (struct items list = {.rest = nodes}; next_item(&list);) {
        struct node node = {.id = list.item};
        node.capacity = (uint64_t)number_or(cut(list.item, '='), 0);
        assert_true(topology_add_node(topology, &node, &err));
    }
    for (struct items list = {.rest = links}; next_item(&list);) {
        struct link link = {.cost = number_or(cut(list.item, '='), 1)};
        link.target = node_named(topology, cut(list.item, '-'));
        link.source = node_named(topology, list.item);
        assert_true(topology_add_link(topology, link, &err));
    }
    for (struct items list = {.rest = origins}; next_item(&list);) {
        struct origin origin = {.prefix = cut(list.item, ':')};
        origin.cost = number_or(cut(list.item, '='), 0);
        origin.node = node_named(topology, list.item);
        assert_true(topology_add_origin(topology, origin, &err));
    }
    return topology;
}

const struct network *build_network(struct topology *topology)
{
    topology_finish(topology);
    const struct network *network = network_new(topology, NULL);
    topology_release(topology);
    return network;
}

const struct demand *build_demand(const struct topology *topology, const char *rows)
{
    struct demand_builder *builder = demand_builder_new();
    for (struct items list = {.rest = rows}; next_item(&list);) {
        char *name = cut(list.item, ':');
        char *requests = cut(name, '=');
        uint64_t size = (uint64_t)number_or(cut(requests, ','), 0);
        demand_builder_add(builder, demand_builder_name(builder, name, strlen(name), size),
                           node_named(topology, list.item), number_or(requests, 1));
    }
    return demand_builder_finish(builder);
}

struct problem *build_problem(struct topology *topology, const char *demand,
                              const struct problem_settings *settings)
{
    const struct network *network = build_network(topology);
    const struct demand *built = build_demand(network->topology, demand);
    struct problem_settings defaults = problem_defaults();
    struct problem *problem = problem_new(network, built, settings ? settings : &defaults, NULL);
    demand_release(built);
    network_release(network);
    return problem;
}

struct placement *build_placement(const struct problem *problem, const char *copies)
{
    struct placement *placement = placement_new_empty(problem);
    for (struct items list = {.rest = copies}; next_item(&list);) {
        uint32_t content = content_named(problem, cut(list.item, ':'));
        placement_force(placement, content, node_named(problem->topology, list.item));
    }
    return placement;
}
