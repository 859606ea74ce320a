/*
 * Under on-path routing a content's requests pass few caches, and we walk their paths. Under
 * nearest routing any cache may serve them, so we add up one row of a table of costs for each
 * request, in blocks that the compiler turns into vector instructions. Full caches are dropped
 * from the table as they accumulate, which makes the long tail of contents cheap.
 */
#include "solvers/cpat/offers.h"

#include <string.h>

enum {
    BLOCK = 16
};

struct offers {
    const struct placement *placement;
    const struct problem *problem;
    const struct solver_context *context;

    /* For ROUTING_NEAREST. */
    uint32_t *columns; /* the caches in the table */
    uint32_t column_count;
    uint32_t full_count; /* of those */
    size_t width;        /* column_count, rounded up to whole blocks */
    float *handicaps;    /* by column: 0, or minus infinity once it is full */
    float **rows;        /* by router, its cost to each column; NULL until it is needed */

    float *savings;          /* by column; under ROUTING_ON_PATH by node, and 0 between contents */
    VECTOR(uint32_t) passed; /* the nodes that have such a saving */
};

static void drop_full_columns(struct offers *offers)
{
    uint32_t kept = 0;
    for (uint32_t k = 0; k < offers->column_count; k++) {
        if (placement_space(offers->placement, offers->columns[k]) > 0) {
            offers->columns[kept++] = offers->columns[k];
        }
    }
    offers->column_count = kept;
    offers->full_count = 0;
    memset(offers->handicaps, 0, kept * sizeof *offers->handicaps);
    offers->width = ((size_t)kept + BLOCK - 1) / BLOCK * BLOCK;
    for (uint32_t v = 0; v < offers->problem->topology->node_count; v++) {
        free(offers->rows[v]);
        offers->rows[v] = NULL;
    }
}

struct offers *offers_new(const struct placement *placement, const struct solver_context *context)
{
    const struct problem *problem = placement->problem;
    struct offers *offers = NEW(struct offers);
    *offers = (struct offers){
        .placement = placement,
        .problem = problem,
        .context = context,
        .columns = mem_copy(problem->caches, problem->cache_count, sizeof *problem->caches),
        .column_count = problem->cache_count,
        .handicaps = NEW_ARRAY(float, problem->cache_count + BLOCK),
        .rows = NEW_ARRAY(float *, problem->topology->node_count),
        .savings = NEW_ARRAY(float, problem->topology->node_count + BLOCK),
    };
    drop_full_columns(offers);
    return offers;
}

void offers_free(struct offers *offers)
{
    for (uint32_t v = 0; v < offers->problem->topology->node_count; v++) {
        free(offers->rows[v]);
    }
    free(offers->rows);
    free(offers->columns);
    free(offers->handicaps);
    free(offers->savings);
    free(offers->passed.items);
    free(offers);
}

void offers_note_copy(struct offers *offers, uint32_t node)
{
    if (placement_space(offers->placement, node) > 0) {
        return;
    }
    for (uint32_t k = 0; k < offers->column_count; k++) {
        offers->handicaps[k] = offers->columns[k] == node ? -INFINITY : offers->handicaps[k];
    }
    if (++offers->full_count > offers->column_count / 8 + BLOCK) {
        drop_full_columns(offers);
    }
}

/* What a cache has to beat to get on the list. */
static float shortlist_bar(const struct shortlist *list)
{
    return list->count == SHORTLIST_MAX ? list->savings[SHORTLIST_MAX - 1] : 0;
}

static inline void consider(const struct offers *offers, uint32_t content, uint32_t node,
                            float saving, struct shortlist *list)
{
    if (saving <= shortlist_bar(list) || !placement_can_add(offers->placement, content, node)) {
        return;
    }
    list->count += list->count < SHORTLIST_MAX;
    int at = list->count - 1;
    for (; at > 0 && saving > list->savings[at - 1]; at--) {
        list->savings[at] = list->savings[at - 1];
        list->nodes[at] = list->nodes[at - 1];
    }
    list->savings[at] = saving;
    list->nodes[at] = (uint16_t)node;
}

static const float *row_of(struct offers *offers, uint32_t router)
{
    if (!offers->rows[router]) {
        const struct problem *problem = offers->problem;
        float *row = offers->rows[router] = NEW_ARRAY(float, offers->width);
        for (size_t k = 0; k < offers->width; k++) {
            const struct path_tree *tree =
                k < offers->column_count ? problem->toward[offers->columns[k]] : NULL;
            bool usable = tree && tree->hops[router] <= problem->routing.max_hops;
            row[k] = usable ? (float)tree->cost[router] : INFINITY;
        }
    }
    return offers->rows[router];
}

static void add_savings(float *restrict savings, const float *restrict costs, size_t width,
                        float share, float miss_cost)
{
    for (size_t block = 0; block < width; block += BLOCK) {
#pragma GCC unroll 4
        for (size_t k = 0; k < BLOCK; k++) {
            float cost = costs[block + k] < miss_cost ? costs[block + k] : miss_cost;
            savings[block + k] += share * (miss_cost - cost);
        }
    }
}

static bool any_above(const float *block, float bar)
{
    int any = 0;
    for (size_t k = 0; k < BLOCK; k++) {
        any |= block[k] > bar;
    }
    return any;
}

static void list_nearest(struct offers *offers, uint32_t c, struct shortlist *list)
{
    const struct content *content = &offers->problem->contents[c];
    float *savings = memcpy(offers->savings, offers->handicaps, offers->width * sizeof *savings);
    for (uint32_t e = 0; e < content->entry_count; e++) {
        const struct entry *entry = &content->entries[e];
        if (!offers->rows[entry->router] && solver_should_stop(offers->context)) {
            break;
        }
        add_savings(savings, row_of(offers, entry->router), offers->width,
                    (float)(entry->weight / content->weight),
                    (float)entry_miss_cost(offers->problem, entry));
    }
    for (size_t block = 0; block < offers->width; block += BLOCK) {
        if (any_above(savings + block, shortlist_bar(list))) {
            for (size_t k = block; k < block + BLOCK && k < offers->column_count; k++) {
                consider(offers, c, offers->columns[k], savings[k], list);
            }
        }
    }
}

static void list_on_path(struct offers *offers, uint32_t c, struct shortlist *list)
{
    const struct problem *problem = offers->problem;
    const struct content *content = &problem->contents[c];
    offers->passed.count = 0;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        const struct entry *entry = &content->entries[e];
        const struct path_tree *tree = entry_tree(problem, entry);
        double beyond = problem->topology->origins[entry->origin].cost;
        double share = entry->weight / content->weight;
        for (uint32_t node = entry->router;; node = tree->next[node]) {
            if (offers->savings[node] == 0) {
                VECTOR_PUSH(&offers->passed, node);
            }
            offers->savings[node] += (float)(share * (tree->cost[node] + beyond));
            if (node == tree->root) {
                break;
            }
        }
    }
    for (size_t i = 0; i < offers->passed.count; i++) {
        uint32_t node = offers->passed.items[i];
        consider(offers, c, node, offers->savings[node], list);
        offers->savings[node] = 0;
    }
}

struct shortlist offers_shortlist(struct offers *offers, uint32_t content)
{
    struct shortlist list = {0};
    if (offers->problem->routing.kind == ROUTING_NEAREST) {
        list_nearest(offers, content, &list);
    } else {
        list_on_path(offers, content, &list);
    }
    return list;
}
