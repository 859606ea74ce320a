/*
 * What the ledger gives up when it is full, least harmful first. Too many counts: it joins slices,
 * which loses only their timing, and then blurs which router made the rarest requests. Too many
 * names: it forgets those requested least, so a flood of names seen once displaces only its like.
 */
#include <math.h>

#include "solvers/base/rank.h"
#include "solvers/forecast/ledger_state.h"

enum {
    PENDING_MAX = 1 << 21,
    SLICES_KEPT = 12, /* the forecast needs a few to score itself on */
};

/* What stays of a limit that was passed. The room that it leaves keeps the rebuilding rare. */
#define KEPT_SHARE 0.625

const struct ledger_limits ledger_default_limits = {
    .names = 2000000,
    .routers = 2 * TOPOLOGY_NODES_MAX,
    .name_bytes = 192 << 20,
    .count_bytes = 128 << 20,
    .entries = 10000000,
};

struct ledger_usage ledger_usage(const struct ledger *ledger)
{
    struct ledger_usage usage = {
        .names = names_count(ledger->names),
        .routers = names_count(ledger->router_ids),
        .name_bytes = ledger->name_bytes,
        .forgotten_requests = ledger->forgotten_requests,
    };
    for (size_t s = 0; s < ledger->slice_count; s++) {
        const struct slice *slice = &ledger->slices[s];
        usage.count_bytes += slice->rows.bytes.length + 2 * slice->pending.count;
    }
    return usage;
}

/* Names by their requests, which count for less with age, but never for nothing. */
static struct ranked *rank_names(const struct ledger *ledger)
{
    uint32_t name_count = names_count(ledger->names);
    struct ranked *ranks = NEW_ARRAY(struct ranked, name_count);
    for (uint32_t name = 0; name < name_count; name++) {
        ranks[name].id = name_count - name; /* of equals, the newer stays */
        ranks[name].tag = name;
    }
    cell_list cells = {0};
    double age = 0;
    for (size_t s = ledger->slice_count; s-- > 0;) {
        const struct slice *slice = &ledger->slices[s];
        double weight = 1 / (1 + age / ledger->window_s);
        for (struct row_cursor row = rows_seek(&slice->rows, 0); row.name != NO_ID;
             row_next(&row)) {
            cells.count = 0;
            row_cells(&row, &cells);
            for (size_t i = 0; i < cells.count; i++) {
                ranks[row.name].value += weight * cells.items[i].count;
            }
        }
        /* A downtime or a step of the clock, between two slices, ages nothing by much. */
        age += slice->last - slice->first;
        age += s > 0 ? fmin(slice->first - slice[-1].last, ledger->window_s) : 0;
    }
    free(cells.items);
    ranked_sort(ranks, name_count);
    return ranks;
}

static void choose_names(const struct ledger *ledger, double wanted, bool *kept)
{
    struct ranked *ranks = rank_names(ledger);
    double bytes_left = KEPT_SHARE * (double)ledger->limits.name_bytes;
    for (uint32_t i = 0; i < names_count(ledger->names) && i + 1 <= wanted; i++) {
        bytes_left -= (double)names_length(ledger->names, ranks[i].tag);
        kept[ranks[i].tag] = bytes_left >= 0;
    }
    free(ranks);
}

static void choose_routers(const struct ledger *ledger, double wanted, bool *kept)
{
    struct ranked *ranks = NEW_ARRAY(struct ranked, ledger->routers.count);
    for (uint32_t router = 0; router < ledger->routers.count; router++) {
        ranks[router] = (struct ranked){ledger->routers.items[router].covered_until, router, 0};
    }
    ranked_sort(ranks, ledger->routers.count);
    for (uint32_t i = 0; i < ledger->routers.count && i + 1 <= wanted; i++) {
        kept[ranks[i].id] = true;
    }
    free(ranks);
}

typedef void chooser(const struct ledger *ledger, double wanted, bool *kept);

/* Cuts `*table` down to `wanted` texts, if it has more. Returns each old id's new one, or NO_ID. */
static uint32_t *cut_table(struct ledger *ledger, struct names **table, double wanted,
                           chooser *choose)
{
    uint32_t count = names_count(*table);
    uint32_t *map = NEW_ARRAY(uint32_t, count);
    if (isinf(wanted)) {
        for (uint32_t id = 0; id < count; id++) {
            map[id] = id;
        }
        return map;
    }
    bool *kept = NEW_ARRAY(bool, count);
    choose(ledger, wanted, kept);
    struct names *smaller = names_new();
    for (uint32_t id = 0; id < count; id++) {
        map[id] = kept[id] ? names_intern(smaller, names_text(*table, id), names_length(*table, id))
                           : NO_ID;
    }
    free(kept);
    names_release(*table);
    *table = smaller;
    return map;
}

/* Closes the gaps that `map` leaves in a VECTOR indexed by old ids. */
#define RENUMBER(vector, map)                                                                      \
    do {                                                                                           \
        size_t kept_ = 0;                                                                          \
        for (size_t id_ = 0; id_ < (vector)->count; id_++) {                                       \
            if ((map)[id_] != NO_ID) {                                                             \
                (vector)->items[kept_++] = (vector)->items[id_];                                   \
            }                                                                                      \
        }                                                                                          \
        (vector)->count = kept_;                                                                   \
    } while (0)

/* Keeps so many names and routers; INFINITY for all. */
static void forget(struct ledger *ledger, double names, double routers)
{
    ledger_pack(ledger);
    uint32_t *name_map = cut_table(ledger, &ledger->names, names, choose_names);
    uint32_t *router_map = cut_table(ledger, &ledger->router_ids, routers, choose_routers);
    RENUMBER(&ledger->sizes, name_map);
    RENUMBER(&ledger->routers, router_map);
    for (size_t s = 0; s < ledger->slice_count; s++) {
        struct slice *slice = &ledger->slices[s];
        double dropped = rows_renumber(&slice->rows, name_map, router_map);
        RENUMBER(&slice->coverage, router_map);
        slice->inexact |= dropped > 0;
        ledger->forgotten_requests += dropped;
    }
    ledger->name_bytes = 0;
    for (uint32_t name = 0; name < ledger->sizes.count; name++) {
        ledger->name_bytes += names_length(ledger->names, name);
    }
    free(name_map);
    free(router_map);
}

/* The largest, but the newest only if it dwarfs the others. */
static struct slice *slice_to_blur(struct ledger *ledger)
{
    struct slice *chosen = &ledger->slices[ledger->slice_count - 1];
    size_t most = chosen->rows.bytes.length / 4;
    for (size_t s = 0; s + 1 < ledger->slice_count; s++) {
        if (ledger->slices[s].rows.bytes.length > most) {
            chosen = &ledger->slices[s];
            most = chosen->rows.bytes.length;
        }
    }
    return chosen;
}

static void shrink_counts(struct ledger *ledger)
{
    if (ledger->slice_count > SLICES_KEPT) {
        ledger_join_slices(ledger);
        return;
    }
    struct slice *slice = slice_to_blur(ledger);
    size_t before = slice->rows.bytes.length;
    rows_blur(&slice->rows);
    slice->inexact = true;
    if (slice->rows.bytes.length >= before - before / 32) {
        forget(ledger, KEPT_SHARE * names_count(ledger->names), INFINITY);
    }
}

static size_t pending_count(const struct ledger *ledger)
{
    size_t count = 0;
    for (size_t s = 0; s < ledger->slice_count; s++) {
        count += ledger->slices[s].pending.count;
    }
    return count;
}

void ledger_tidy(struct ledger *ledger)
{
    const struct ledger_limits *limits = &ledger->limits;
    if (ledger->slice_count > SLICES_MAX) {
        ledger_join_slices(ledger);
    }
    if (ledger->routers.count > limits->routers) {
        forget(ledger, INFINITY, KEPT_SHARE * limits->routers);
    }
    if (ledger->sizes.count > limits->names || ledger->name_bytes > limits->name_bytes) {
        forget(ledger, KEPT_SHARE * limits->names, INFINITY);
    }
    if (pending_count(ledger) < PENDING_MAX &&
        ledger_usage(ledger).count_bytes <= limits->count_bytes) {
        return;
    }
    ledger_pack(ledger);
    /* With some room to spare, or each report from here on would be packed by itself. */
    while (ledger_usage(ledger).count_bytes > limits->count_bytes - limits->count_bytes / 16) {
        shrink_counts(ledger);
    }
}
