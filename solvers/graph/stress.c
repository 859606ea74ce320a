/*
 * Stress majorisation: each node moves, in turn, to where its distances to the others in the
 * drawing best match their distances in hops, the near ones counting most.
 *
 * All pairs would be too many. So a node looks at a few nodes near it, and at pivots spread over
 * the network, each of which stands for the nodes around it. This is not igraph's work, because
 * seconds under igraph's lock would hold up the solvers.
 */
#include "solvers/graph/stress.h"

#include <math.h>

#define UNREACHED UINT16_MAX

enum {
    PIVOTS_MAX = 150,
    SPANNING_PIVOTS = 4,
    NEARBY_MAX = 24,
    SWEEPS_MIN = 30,
    SWEEPS_MAX = 300,
    TERMS_IN_ALL = 40000000,
};

struct nearby {
    uint16_t place;
    uint16_t hops;
};

struct drawing {
    const struct part *part;
    struct point *points;
    uint32_t pivot_count;
    uint32_t pivots[PIVOTS_MAX];
    uint16_t *pivot_hops;  /* pivot_count for each node */
    struct nearby *nearby; /* nearby_count for each node, the first of which is itself */
    uint32_t nearby_count;
    uint16_t *hops; /* all UNREACHED between searches */
};

/* Breadth first from `start`, until `wanted` nodes are found. */
static void search(struct drawing *drawing, uint32_t start, struct nearby *found, uint32_t wanted)
{
    const struct part *part = drawing->part;
    const struct topology *topology = part->topology;
    uint32_t count = 0;
    found[count++] = (struct nearby){(uint16_t)start, 0};
    drawing->hops[start] = 0;
    for (uint32_t at = 0; count < wanted; at++) {
        uint32_t node = part->nodes[found[at].place];
        uint32_t first = topology->first_neighbour[node];
        uint32_t degree = topology->first_neighbour[node + 1] - first;
        /* The leaves of one hub should not all look at the same few siblings. */
        uint32_t offset = (uint32_t)(hash_mix(start) % degree);
        for (uint32_t i = 0; i < degree && count < wanted; i++) {
            uint32_t next =
                part->place_of[topology->neighbours[first + (i + offset) % degree].node];
            if (drawing->hops[next] == UNREACHED) {
                drawing->hops[next] = found[at].hops + 1;
                found[count++] = (struct nearby){(uint16_t)next, drawing->hops[next]};
            }
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        drawing->hops[found[i].place] = UNREACHED;
    }
}

static uint16_t *hops_to_pivots(const struct drawing *drawing, uint32_t place)
{
    return &drawing->pivot_hops[(size_t)place * drawing->pivot_count];
}

/* The first few are each the farthest from those before them, and span the drawing. The rest are
 * drawn by chance, so that every region has pivots in proportion to its nodes. */
static void choose_pivots(struct drawing *drawing, struct rng *rng)
{
    uint32_t count = drawing->part->count;
    struct nearby *found = NEW_ARRAY(struct nearby, count);
    uint16_t *to_nearest = mem_copy(drawing->hops, count, sizeof *to_nearest);
    search(drawing, rng_below(rng, count), found, count);
    uint32_t next = found[count - 1].place;
    for (uint32_t p = 0; p < drawing->pivot_count; p++) {
        if (p >= SPANNING_PIVOTS) {
            do {
                next = rng_below(rng, count);
            } while (to_nearest[next] == 0);
        }
        drawing->pivots[p] = next;
        search(drawing, next, found, count);
        for (uint32_t i = 0; i < count; i++) {
            uint32_t place = found[i].place;
            hops_to_pivots(drawing, place)[p] = found[i].hops;
            if (found[i].hops < to_nearest[place]) {
                to_nearest[place] = found[i].hops;
            }
            next = to_nearest[place] > to_nearest[next] ? place : next;
        }
    }
    free(to_nearest);
    free(found);
}

/* Where a node would lie along the line between two pivots, by the law of cosines. */
static double along(const struct drawing *drawing, uint32_t place, uint32_t from, uint32_t to)
{
    const uint16_t *hops = hops_to_pivots(drawing, place);
    double length = hops_to_pivots(drawing, drawing->pivots[from])[to];
    return ((double)hops[from] * hops[from] - (double)hops[to] * hops[to]) / (2 * length);
}

/* A start without folds: one axis joins the first two pivots, and the other joins the two that
 * are farthest apart across it. */
static void sketch(struct drawing *drawing, struct rng *rng)
{
    uint32_t from = 0;
    uint32_t to = 1;
    double widest = 0;
    for (uint32_t p = 0; p < drawing->pivot_count; p++) {
        for (uint32_t q = 0; q < p; q++) {
            double hops = hops_to_pivots(drawing, drawing->pivots[p])[q];
            double apart =
                along(drawing, drawing->pivots[p], 0, 1) - along(drawing, drawing->pivots[q], 0, 1);
            if (hops * hops - apart * apart > widest) {
                widest = hops * hops - apart * apart;
                from = p;
                to = q;
            }
        }
    }
    for (uint32_t i = 0; i < drawing->part->count; i++) {
        drawing->points[i].x = along(drawing, i, 0, 1) + rng_unit(rng) / 2;
        drawing->points[i].y = (widest > 0 ? along(drawing, i, from, to) : 0) + rng_unit(rng) / 2;
    }
}

struct pull {
    struct point sum;
    double weight;
};

/* Toward the point that lies `hops` from `other` in the direction of `own`. */
static inline void pull_toward(struct pull *pull, struct point own, struct point other, double hops,
                               double weight)
{
    double dx = own.x - other.x;
    double dy = own.y - other.y;
    double stretch = hops / sqrt(dx * dx + dy * dy + 1e-12);
    pull->sum.x += weight * (other.x + stretch * dx);
    pull->sum.y += weight * (other.y + stretch * dy);
    pull->weight += weight;
}

static void relax(struct drawing *drawing, uint32_t place)
{
    struct point *points = drawing->points;
    struct pull pull = {{0, 0}, 0};
    const struct nearby *nearby = &drawing->nearby[(size_t)place * drawing->nearby_count];
    for (uint32_t i = 1; i < drawing->nearby_count; i++) {
        double hops = nearby[i].hops;
        pull_toward(&pull, points[place], points[nearby[i].place], hops, 1 / (hops * hops));
    }
    /* A pivot stands for its share of the nodes, but for no more than fit halfway to it. */
    double share = (double)drawing->part->count / drawing->pivot_count;
    const uint16_t *to_pivots = hops_to_pivots(drawing, place);
    for (uint32_t p = 0; p < drawing->pivot_count; p++) {
        double hops = to_pivots[p];
        if (hops > 0) {
            double weight = share / (hops * hops);
            pull_toward(&pull, points[place], points[drawing->pivots[p]], hops,
                        weight < 0.25 ? weight : 0.25);
        }
    }
    points[place] = (struct point){pull.sum.x / pull.weight, pull.sum.y / pull.weight};
}

void stress_draw(const struct part *part, struct rng *rng, struct point *points)
{
    uint32_t count = part->count;
    if (count < 2) {
        points[0] = (struct point){0, 0};
        return;
    }
    struct drawing drawing = {
        .part = part,
        .points = points,
        .pivot_count = count < PIVOTS_MAX ? count : PIVOTS_MAX,
        .nearby_count = count < NEARBY_MAX ? count : NEARBY_MAX,
        .hops = NEW_ARRAY(uint16_t, count),
    };
    drawing.pivot_hops = NEW_ARRAY(uint16_t, (size_t)count * drawing.pivot_count);
    drawing.nearby = NEW_ARRAY(struct nearby, (size_t)count * drawing.nearby_count);
    memset(drawing.hops, 0xFF, count * sizeof *drawing.hops);
    for (uint32_t i = 0; i < count; i++) {
        search(&drawing, i, &drawing.nearby[(size_t)i * drawing.nearby_count],
               drawing.nearby_count);
    }
    choose_pivots(&drawing, rng);
    sketch(&drawing, rng);

    double terms = (double)part->topology->node_count * (PIVOTS_MAX + NEARBY_MAX);
    int sweeps = (int)fmax(SWEEPS_MIN, fmin(SWEEPS_MAX, TERMS_IN_ALL / terms));
    for (int sweep = 0; sweep < sweeps; sweep++) {
        for (uint32_t i = 0; i < count; i++) {
            relax(&drawing, i);
        }
    }
    free(drawing.hops);
    free(drawing.pivot_hops);
    free(drawing.nearby);
}
