/* Each connected part is drawn alone. The parts are set in rows, and crowded nodes pushed apart. */
#include "solvers/graph/layout.h"

#include <math.h>

#include "solvers/base/rank.h"
#include "solvers/graph/stress.h"

enum {
    ANGLES = 180,
    SPREADING_PASSES = 40,
    /* Bounds the work where many nodes start in one place. */
    PUSHES_PER_CELL = 16,
};

/* The least distance that spreading aims for, as a share of that in an even lattice. */
#define SPACING 0.55

struct box {
    struct point low;
    struct point size;
};

static struct box bounding_box(const struct point *points, uint32_t count)
{
    struct point low = points[0];
    struct point high = points[0];
    for (uint32_t i = 1; i < count; i++) {
        low = (struct point){fmin(low.x, points[i].x), fmin(low.y, points[i].y)};
        high = (struct point){fmax(high.x, points[i].x), fmax(high.y, points[i].y)};
    }
    return (struct box){low, {high.x - low.x, high.y - low.y}};
}

/* Moves and scales the points into a box at (0, 0) whose longer side is `side`. Returns its size.
 */
static struct point fit(struct point *points, uint32_t count, double side)
{
    struct box box = bounding_box(points, count);
    double longer = fmax(box.size.x, box.size.y);
    double scale = longer > 0 ? side / longer : 0;
    for (uint32_t i = 0; i < count; i++) {
        points[i].x = (points[i].x - box.low.x) * scale;
        points[i].y = (points[i].y - box.low.y) * scale;
    }
    return (struct point){box.size.x * scale, box.size.y * scale};
}

static void shift(struct point *points, uint32_t count, struct point by)
{
    for (uint32_t i = 0; i < count; i++) {
        points[i] = (struct point){points[i].x + by.x, points[i].y + by.y};
    }
}

static void turn(struct point *points, uint32_t count, double angle)
{
    double sine = sin(angle);
    double cosine = cos(angle);
    for (uint32_t i = 0; i < count; i++) {
        struct point point = points[i];
        points[i] =
            (struct point){cosine * point.x - sine * point.y, sine * point.x + cosine * point.y};
    }
}

/* Turns the points to where their box is smallest, which sets a grid upright and a line level. */
static void straighten(struct point *points, uint32_t count)
{
    double least = INFINITY;
    int best = 0;
    for (int step = 0; step < ANGLES; step++) {
        struct point size = bounding_box(points, count).size;
        if (size.x * size.y < least && size.x >= size.y) {
            least = size.x * size.y;
            best = step;
        }
        turn(points, count, M_PI / ANGLES);
    }
    turn(points, count, best * M_PI / ANGLES);
}

/* Lists the part that holds `start` in `nodes`, and sets their places, which are NO_ID before. */
static uint32_t find_part(const struct topology *topology, uint32_t start, uint32_t *nodes,
                          uint32_t *place_of)
{
    uint32_t count = 0;
    place_of[start] = count;
    nodes[count++] = start;
    for (uint32_t at = 0; at < count; at++) {
        const uint32_t *first = &topology->first_neighbour[nodes[at]];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t next = topology->neighbours[i].node;
            if (place_of[next] == NO_ID) {
                place_of[next] = count;
                nodes[count++] = next;
            }
        }
    }
    return count;
}

/* A part of n nodes gets a side of about √n, so that all are equally dense. In `parts`, `id` is
 * where one starts in `points`, and `value` is how many nodes it has. */
static void set_in_rows(struct point *points, struct ranked *parts, size_t part_count)
{
    ranked_sort(parts, part_count);
    double area = 0;
    for (size_t i = 0; i < part_count; i++) {
        area += parts[i].value;
    }
    struct point corner = {0, 0};
    double row_height = 0;
    for (size_t i = 0; i < part_count; i++) {
        struct point *own = &points[parts[i].id];
        uint32_t count = (uint32_t)parts[i].value;
        straighten(own, count);
        struct point size = fit(own, count, sqrt(count) - (count > 1 ? 0.5 : 1));
        if (corner.x > 0 && corner.x + size.x > 1.1 * sqrt(area)) {
            corner = (struct point){0, corner.y + row_height + 1};
            row_height = 0;
        }
        shift(own, count, corner);
        corner.x += size.x + 1;
        row_height = fmax(row_height, size.y);
    }
}

static void push_apart(struct point *a, struct point *b, struct rng *rng)
{
    double dx = a->x - b->x;
    double dy = a->y - b->y;
    if (dx * dx + dy * dy < SPACING * SPACING) {
        dx += (rng_unit(rng) - 0.5) * SPACING / 100;
        dy += (rng_unit(rng) - 0.5) * SPACING / 100;
        double push = (SPACING / fmax(hypot(dx, dy), 1e-9) - 1) / 2;
        *a = (struct point){a->x + push * dx, a->y + push * dy};
        *b = (struct point){b->x - push * dx, b->y - push * dy};
    }
}

/* The points seen so far, chained by the square of side SPACING that they lie in. */
struct cells {
    uint32_t *last; /* by the hash of a square */
    uint32_t *previous;
    uint32_t count;
};

static uint32_t *cell_at(const struct cells *cells, struct point point, int across, int down)
{
    int64_t column = (int64_t)floor(point.x / SPACING) + across;
    int64_t row = (int64_t)floor(point.y / SPACING) + down;
    return &cells->last[hash_mix((uint64_t)(column * 1000003 + row)) % cells->count];
}

static void spread(struct point *points, uint32_t count, struct rng *rng)
{
    struct cells cells = {NEW_ARRAY(uint32_t, 4 * count), NEW_ARRAY(uint32_t, count), 4 * count};
    for (int pass = 0; pass < SPREADING_PASSES; pass++) {
        memset(cells.last, 0xFF, cells.count * sizeof *cells.last);
        for (uint32_t i = 0; i < count; i++) {
            for (int around = 0; around < 9; around++) {
                uint32_t other = *cell_at(&cells, points[i], around % 3 - 1, around / 3 - 1);
                for (int k = 0; k < PUSHES_PER_CELL && other != NO_ID; k++) {
                    push_apart(&points[i], &points[other], rng);
                    other = cells.previous[other];
                }
            }
            uint32_t *last = cell_at(&cells, points[i], 0, 0);
            cells.previous[i] = *last;
            *last = i;
        }
    }
    free(cells.last);
    free(cells.previous);
}

void graph_layout(const struct topology *topology, uint64_t seed, struct point *points)
{
    uint32_t count = topology->node_count;
    if (count == 0) {
        return;
    }
    struct pool pool = {0};
    struct rng rng = {seed};
    uint32_t *nodes = POOL_ARRAY(&pool, uint32_t, count); /* part after part, as `drawn` is */
    struct point *drawn = POOL_ARRAY(&pool, struct point, count);
    uint32_t *place_of = memset(POOL_ARRAY(&pool, uint32_t, count), 0xFF, count * sizeof *place_of);
    struct ranked *parts = POOL_ARRAY(&pool, struct ranked, count);
    size_t part_count = 0;
    for (uint32_t v = 0, done = 0; v < count; v++) {
        if (place_of[v] == NO_ID) {
            uint32_t size = find_part(topology, v, nodes + done, place_of);
            stress_draw(&(struct part){topology, nodes + done, size, place_of}, &rng, drawn + done);
            parts[part_count++] = (struct ranked){.value = size, .id = done};
            done += size;
        }
    }
    set_in_rows(drawn, parts, part_count);
    spread(drawn, count, &rng);

    struct point size = fit(drawn, count, 1);
    shift(drawn, count, (struct point){(1 - size.x) / 2, (1 - size.y) / 2});
    for (uint32_t i = 0; i < count; i++) {
        points[nodes[i]] =
            (struct point){fmin(fmax(drawn[i].x, 0), 1), fmin(fmax(drawn[i].y, 0), 1)};
    }
    pool_free(&pool);
}
