#include "solvers/lam/tree.h"

enum {
    /* The root of every tree stands for the origins, which hold everything. */
    ORIGIN = 0,
};

/* A gain smaller than this share of another may be rounding. */
#define GAIN_TOLERANCE 1e-9

/* A node that some request passes. */
struct vertex {
    double height; /* the cost from here to the origin: what a hit here saves */
    double own;    /* the weight of the requests that enter here */
    double flow;   /* the weight of those that arrive unserved */
    double gain;   /* of a copy here, if there is none */
    uint16_t node;
    uint16_t parent;   /* always an earlier vertex */
    uint16_t upstream; /* the nearest vertex above that holds a copy */
    bool held;
    bool open; /* it has a copy, or could take one */
};

struct step_planner {
    const struct problem *problem;
    uint32_t max_hops;
    struct vertex *vertices;
    uint32_t count;
    uint16_t *vertex_of; /* by node; ORIGIN where it has none */
    uint16_t *trail;
};

struct step_planner *step_planner_new(const struct problem *problem)
{
    uint32_t node_count = problem->topology->node_count;
    struct step_planner *planner = NEW(struct step_planner);
    planner->problem = problem;
    planner->max_hops =
        problem->routing.kind == ROUTING_NEAREST ? problem->routing.max_hops : NO_HOP_LIMIT;
    planner->vertices = NEW_ARRAY(struct vertex, node_count + 1);
    planner->vertex_of = NEW_ARRAY(uint16_t, node_count);
    planner->trail = NEW_ARRAY(uint16_t, node_count);
    return planner;
}

void step_planner_free(struct step_planner *planner)
{
    free(planner->vertices);
    free(planner->vertex_of);
    free(planner->trail);
    free(planner);
}

/* Adds the part of the entry's path that the tree lacks. */
static void add_path(struct step_planner *planner, const struct entry *entry)
{
    const struct path_tree *tree = entry_tree(planner->problem, entry);
    double beyond = planner->problem->topology->origins[entry->origin].cost;
    uint32_t length = 0;
    uint16_t parent = ORIGIN;
    for (uint32_t node = entry->router; (parent = planner->vertex_of[node]) == ORIGIN;
         node = tree->next[node]) {
        planner->trail[length++] = (uint16_t)node;
        if (node == tree->root) {
            break;
        }
    }
    while (length > 0) {
        uint16_t node = planner->trail[--length];
        planner->vertices[planner->count] =
            (struct vertex){.height = tree->cost[node] + beyond, .node = node, .parent = parent};
        parent = planner->vertex_of[node] = (uint16_t)planner->count++;
    }
    planner->vertices[parent].own = entry->weight;
}

static void build(struct step_planner *planner, const struct placement *placement, uint32_t c)
{
    const struct problem *problem = planner->problem;
    const struct content *content = &problem->contents[c];
    planner->count = 1;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        add_path(planner, &content->entries[e]);
    }
    for (uint32_t i = 0; i < placement->holders[c].count; i++) {
        planner->vertices[planner->vertex_of[placement->holders[c].nodes[i]]].held = true;
    }
    planner->vertices[ORIGIN] = (struct vertex){.held = true};
    for (uint32_t i = 1; i < planner->count; i++) {
        struct vertex *vertex = &planner->vertices[i];
        bool fits = placement->used[vertex->node] + content->size <= problem->room[vertex->node];
        vertex->open = vertex->held || (fits && !problem_excludes(problem, c, vertex->node));
        planner->vertex_of[vertex->node] = ORIGIN;
    }
}

/* Written without branches: which vertices hold a copy is not a pattern that can be predicted. */
static void find_flows(struct step_planner *planner)
{
    struct vertex *vertices = planner->vertices;
    for (uint32_t i = 1; i < planner->count; i++) {
        const struct vertex *parent = &vertices[vertices[i].parent];
        uint16_t choices[] = {parent->upstream, vertices[i].parent};
        vertices[i].upstream = choices[parent->held];
        vertices[i].flow = vertices[i].own;
    }
    for (uint32_t i = planner->count - 1; i > 0; i--) {
        struct vertex *vertex = &vertices[i];
        vertices[vertex->parent].flow += vertex->flow * !vertex->held;
        vertex->gain = vertex->flow * (vertex->height - vertices[vertex->upstream].height);
    }
}

/* Under a hop limit, requests that arrive together may have different copies within their reach. */
static void limit_gains_to_reach(struct step_planner *planner)
{
    struct vertex *vertices = planner->vertices;
    for (uint32_t i = 1; i < planner->count; i++) {
        vertices[i].gain = 0;
    }
    for (uint32_t source = 1; source < planner->count; source++) {
        uint32_t end = source;
        uint32_t hops = 0;
        for (; !vertices[end].held && hops <= planner->max_hops; hops++) {
            end = vertices[end].parent;
        }
        double saved = hops <= planner->max_hops ? vertices[end].height : 0;
        for (uint32_t i = source; i != end; i = vertices[i].parent) {
            vertices[i].gain += vertices[source].own * (vertices[i].height - saved);
        }
    }
}

/* Sets every gain, and returns the free vertex where it is highest; ORIGIN if none gains. */
static uint32_t best_vertex(struct step_planner *planner)
{
    find_flows(planner);
    if (planner->max_hops != NO_HOP_LIMIT) {
        limit_gains_to_reach(planner);
    }
    uint32_t best = ORIGIN;
    double bar = 0;
    for (uint32_t i = 1; i < planner->count; i++) {
        const struct vertex *vertex = &planner->vertices[i];
        if (vertex->gain * (vertex->open & !vertex->held) > bar) {
            best = i;
            bar = vertex->gain * (1 + GAIN_TOLERANCE);
        }
    }
    return best;
}

/* Lines 12 to 14. The paper moves the upstream copy down when a single child is left for it to
 * serve. With uneven demand a move can pay sooner, so we lift the copy and place it anew. */
static void migrate(struct step_planner *planner, uint32_t from, struct step *step)
{
    struct vertex *vertices = planner->vertices;
    vertices[from].held = false;
    uint32_t to = best_vertex(planner);
    double gain = vertices[to].gain - vertices[from].gain;
    if (to != ORIGIN && gain <= GAIN_TOLERANCE * vertices[from].gain) {
        vertices[from].held = true;
        return;
    }
    vertices[to].held = true;
    step->gain += fmax(gain, 0);
    step->vacated = vertices[from].node;
    step->taken = to == ORIGIN ? NO_NODE : vertices[to].node;
}

uint32_t steps_plan(struct step_planner *planner, const struct placement *placement,
                    uint32_t content, struct step *steps, uint32_t wanted)
{
    build(planner, placement, content);
    struct vertex *vertices = planner->vertices;
    uint32_t count = 0;
    for (uint32_t best; count < wanted && (best = best_vertex(planner)) != ORIGIN; count++) {
        steps[count] = (struct step){vertices[best].gain, vertices[best].node, NO_NODE, NO_NODE};
        vertices[best].held = true;
        uint32_t upstream = vertices[best].upstream;
        if (upstream != ORIGIN &&
            !problem_is_pinned(planner->problem, content, vertices[upstream].node)) {
            migrate(planner, upstream, &steps[count]);
        }
    }
    return count;
}
