/*
 * Real topologies give coordinates for most nodes, and none for a few. The former are projected
 * (equirectangular, true at their middle latitude), and each of the latter goes beside its
 * neighbours, outward from what is placed.
 */
#include "daemon/endpoints/map.h"

#include <math.h>

#define GOLDEN_ANGLE 2.399963229728653
#define BESIDE 0.03 /* of the map's side */

/* Into the unit square, centred and in proportion. False if all lie on one spot. */
static bool normalize(struct point *points, const bool *placed, uint32_t count)
{
    struct point low = {INFINITY, INFINITY};
    struct point high = {-INFINITY, -INFINITY};
    for (uint32_t v = 0; v < count; v++) {
        if (placed[v]) {
            low = (struct point){fmin(low.x, points[v].x), fmin(low.y, points[v].y)};
            high = (struct point){fmax(high.x, points[v].x), fmax(high.y, points[v].y)};
        }
    }
    double side = fmax(high.x - low.x, high.y - low.y);
    for (uint32_t v = 0; side > 0 && v < count; v++) {
        points[v].x = 0.5 + (points[v].x - (low.x + high.x) / 2) / side;
        points[v].y = 0.5 + (points[v].y - (low.y + high.y) / 2) / side;
    }
    return side > 0;
}

static void project(const struct topology *topology, struct point *points, bool *placed)
{
    double south = 90;
    double north = -90;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        placed[v] = topology->nodes[v].located;
        if (placed[v]) {
            south = fmin(south, topology->nodes[v].latitude);
            north = fmax(north, topology->nodes[v].latitude);
        }
    }
    double narrowing = cos((south + north) / 2 * M_PI / 180);
    for (uint32_t v = 0; v < topology->node_count; v++) {
        const struct node *node = &topology->nodes[v];
        points[v] = (struct point){node->longitude * narrowing, -node->latitude};
    }
}

/* Each node has a direction of its own, so that the leaves of one hub do not hide each other. A
 * node with no placed neighbour goes below the map. */
static struct point beside_neighbours(const struct topology *topology, uint32_t node,
                                      const struct point *points, const bool *placed)
{
    struct point sum = {0, 0};
    uint32_t count = 0;
    for (uint32_t i = topology->first_neighbour[node]; i < topology->first_neighbour[node + 1];
         i++) {
        uint32_t other = topology->neighbours[i].node;
        if (placed[other]) {
            sum = (struct point){sum.x + points[other].x, sum.y + points[other].y};
            count++;
        }
    }
    if (count == 0) {
        return (struct point){(node + 0.5) / topology->node_count, 1 + BESIDE};
    }
    return (struct point){sum.x / count + BESIDE * cos(node * GOLDEN_ANGLE),
                          sum.y / count + BESIDE * sin(node * GOLDEN_ANGLE)};
}

static void place_the_rest(const struct topology *topology, struct point *points, bool *placed)
{
    uint32_t *queue = NEW_ARRAY(uint32_t, topology->node_count);
    uint32_t end = 0;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        if (placed[v]) {
            queue[end++] = v;
        }
    }
    for (uint32_t next = 0, stray = 0; next < topology->node_count; next++) {
        if (next == end) {
            while (placed[stray]) {
                stray++;
            }
            points[stray] = beside_neighbours(topology, stray, points, placed);
            placed[stray] = true;
            queue[end++] = stray;
        }
        uint32_t v = queue[next];
        for (uint32_t i = topology->first_neighbour[v]; i < topology->first_neighbour[v + 1]; i++) {
            uint32_t other = topology->neighbours[i].node;
            if (!placed[other]) {
                points[other] = beside_neighbours(topology, other, points, placed);
                placed[other] = true;
                queue[end++] = other;
            }
        }
    }
    free(queue);
}

bool map_layout(const struct topology *topology, struct point *points)
{
    bool *placed = NEW_ARRAY(bool, topology->node_count);
    project(topology, points, placed);
    bool located = normalize(points, placed, topology->node_count);
    if (located) {
        place_the_rest(topology, points, placed);
        normalize(points, placed, topology->node_count);
    } else {
        graph_layout(topology, 1, points);
    }
    free(placed);
    return located;
}
