/*
 * The pooled part of a forecast has every router ask for every name, which would not fit. So only
 * the most requested names are spread over all routers. The others stay with the routers that have
 * asked for them, which are a fair sample of those that will. If that is still too many entries,
 * the smallest are sampled again, by a hash, so that the same ones survive from round to round.
 *
 * The blend is chosen for the network as a whole, and would drown the one router that differs or
 * has fallen silent. So pooling may move a router's own figure only as far as chance could explain.
 */
#include "solvers/forecast/spread.h"

#include <math.h>

#include "solvers/base/hash.h"
#include "solvers/base/rank.h"

enum {
    SPREAD_ENTRIES_MIN = 1 << 15
};

/* Requests per interval that are as good as none, and would only slow the arithmetic down. */
#define NEGLIGIBLE 1e-30

/* In standard deviations. */
#define POOLING_REACH 2.5

struct spreader {
    const struct outlook *outlook;
    const uint32_t *nodes;
    double spread_from;               /* the total from which a name goes to all routers */
    double grain;                     /* entries below it are sampled; 0 if none need be */
    struct local_expectation *locals; /* by router; zeroed between names */
    cell_list row;
    struct demand_builder *builder;
};

/* `pair_counts` is NULL, or receives the number of routers that have asked for each name. */
static double *survey(const struct outlook *outlook, struct ledger *ledger, const uint32_t *nodes,
                      uint32_t *pair_counts)
{
    double *totals = NEW_ARRAY(double, names_count(ledger->names));
    struct walk walk;
    for (walk_start(&walk, ledger, 0, nodes); walk_next(&walk);) {
        struct expectation expected = outlook_expect(outlook, &walk, NULL);
        double total = expected.own + expected.pooled;
        totals[walk.name] = total > NEGLIGIBLE ? total : 0;
        if (pair_counts) {
            pair_counts[walk.name] = (uint32_t)walk.pair_count;
        }
    }
    walk_end(&walk);
    return totals;
}

double *outlook_totals(const struct outlook *outlook, struct ledger *ledger, const uint32_t *nodes)
{
    return survey(outlook, ledger, nodes, NULL);
}

/* The least total that is above all but `wanted` of them; 0 if there are no more than that. */
static double total_above_rank(const double *totals, uint32_t name_count, size_t wanted)
{
    if (wanted >= name_count) {
        return 0;
    }
    struct ranked *ranks = NEW_ARRAY(struct ranked, name_count);
    for (uint32_t name = 0; name < name_count; name++) {
        ranks[name] = (struct ranked){totals[name], name, 0};
    }
    ranked_select(ranks, name_count, wanted);
    double next = 0;
    for (size_t i = wanted; i < name_count; i++) {
        next = fmax(next, ranks[i].value);
    }
    free(ranks);
    return nextafter(next, INFINITY);
}

/* An upper bound on the entries to expect, with the present grain. */
static double count_entries(const struct spreader *spreader, const double *totals,
                            const uint32_t *pair_counts, uint32_t name_count, size_t askers)
{
    double entries = 0;
    for (uint32_t name = 0; name < name_count; name++) {
        double whole = totals[name] >= spreader->spread_from ? (double)askers : pair_counts[name];
        entries += spreader->grain > 0 ? fmin(whole, totals[name] / spreader->grain) : whole;
    }
    return entries;
}

static void choose_limits(struct spreader *spreader, struct ledger *ledger, size_t entries_max)
{
    const struct outlook *outlook = spreader->outlook;
    uint32_t name_count = names_count(ledger->names);
    uint32_t *pair_counts = NEW_ARRAY(uint32_t, name_count);
    double *totals = survey(outlook, ledger, spreader->nodes, pair_counts);
    size_t askers = 0;
    for (uint32_t router = 0; router < outlook->history->router_count; router++) {
        askers += outlook->volumes[router] > 0;
    }
    spreader->spread_from = INFINITY;
    double pairs = count_entries(spreader, totals, pair_counts, name_count, askers);
    double spread_entries = fmin(fmax(pairs, SPREAD_ENTRIES_MIN), (double)entries_max / 2);
    if (outlook->is_pooled && askers > 0) {
        spreader->spread_from =
            total_above_rank(totals, name_count, (size_t)spread_entries / askers);
    }
    /* Powers of two, so that the grain seldom changes. */
    double finest = ldexp(1, ilogb(fmax(outlook->volume, NEGLIGIBLE) / (double)entries_max) - 8);
    while (count_entries(spreader, totals, pair_counts, name_count, askers) > (double)entries_max) {
        spreader->grain = fmax(2 * spreader->grain, finest);
    }
    free(totals);
    free(pair_counts);
}

static double least_plausible(const struct local_expectation *local)
{
    return local->alone - POOLING_REACH * sqrt(local->variance);
}

static double most_plausible(const struct local_expectation *local, double quantum)
{
    return local->alone + POOLING_REACH * (sqrt(local->variance) + 2 * quantum);
}

static void list_router(struct spreader *spreader, uint32_t router, double pooled, double most)
{
    const struct local_expectation *local = &spreader->locals[router];
    double requests = fmax(fmin(local->own + pooled, most), least_plausible(local));
    if (requests > NEGLIGIBLE) {
        VECTOR_PUSH(&spreader->row, (struct cell){router, requests});
    }
}

static void list_all_routers(struct spreader *spreader, double pooled)
{
    const struct outlook *outlook = spreader->outlook;
    for (uint32_t router = 0; router < outlook->history->router_count; router++) {
        double share = outlook->volumes[router] / outlook->volume;
        list_router(spreader, router, pooled * share,
                    most_plausible(&spreader->locals[router], outlook->quanta[router]));
    }
}

static void list_askers(struct spreader *spreader, const struct walk *walk, double pooled)
{
    double requests = 0;
    for (size_t i = 0; i < walk->pair_count; i++) {
        requests += walk->sums[walk->routers[i]];
    }
    for (size_t i = 0; i < walk->pair_count; i++) {
        uint32_t router = walk->routers[i];
        double share = walk->sums[router] / requests;
        list_router(spreader, router, pooled * share, INFINITY); /* it stands for others too */
    }
}

/* Keeps a small entry with a chance in proportion to its size. The survivors, of which there is
 * at least one, share what the small ones had. */
static void sample_row(cell_list *row, uint32_t name, double grain)
{
    struct cell *luckiest = NULL;
    double best_luck = 0;
    double small = 0;
    double survivors = 0;
    for (struct cell *cell = row->items; cell < row->items + row->count; cell++) {
        if (cell->count >= grain) {
            continue;
        }
        double luck = cell->count / (1 - hash_unit(hash_mix((uint64_t)name << 32 | cell->router)));
        if (luck > best_luck) {
            best_luck = luck;
            luckiest = cell;
        }
        small += cell->count;
        survivors += luck >= grain;
        cell->count = luck >= grain ? -1 : 0;
    }
    if (luckiest) {
        luckiest->count = -1;
    }
    for (size_t i = 0; i < row->count; i++) {
        if (row->items[i].count < 0) {
            row->items[i].count = small / fmax(survivors, 1);
        }
    }
}

static void export_name(struct spreader *spreader, const struct ledger *ledger,
                        const struct walk *walk)
{
    struct expectation expected = outlook_expect(spreader->outlook, walk, spreader->locals);
    double total = expected.own + expected.pooled;
    spreader->row.count = 0;
    if (total > NEGLIGIBLE && total >= spreader->spread_from) {
        list_all_routers(spreader, expected.pooled);
    } else {
        list_askers(spreader, walk, expected.pooled);
    }
    for (size_t i = 0; i < walk->pair_count; i++) {
        spreader->locals[walk->routers[i]] = (struct local_expectation){0};
    }
    if (spreader->row.count > 0 && spreader->grain > 0) {
        sample_row(&spreader->row, walk->name, spreader->grain);
    }
    if (spreader->row.count == 0 && ledger->sizes.items[walk->name].largest == 0) {
        return;
    }
    uint32_t name = ledger_export_name(ledger, walk->name, spreader->builder);
    for (size_t i = 0; i < spreader->row.count; i++) {
        struct cell cell = spreader->row.items[i];
        demand_builder_add(spreader->builder, name, spreader->nodes[cell.router], cell.count);
    }
}

const struct demand *outlook_demand(const struct outlook *outlook, struct ledger *ledger,
                                    const uint32_t *nodes, size_t entries_max)
{
    struct spreader spreader = {
        .outlook = outlook,
        .nodes = nodes,
        .locals = NEW_ARRAY(struct local_expectation, outlook->history->router_count),
        .builder = demand_builder_new(),
    };
    choose_limits(&spreader, ledger, entries_max);
    struct walk walk;
    for (walk_start(&walk, ledger, 0, nodes); walk_next(&walk);) {
        export_name(&spreader, ledger, &walk);
    }
    walk_end(&walk);
    free(spreader.locals);
    free(spreader.row.items);
    return demand_builder_finish(spreader.builder);
}
