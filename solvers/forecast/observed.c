/* Observed demand: the plain sums of the slices that reach into the window. */
#include "solvers/forecast/walk.h"

static bool has_requests(const struct ledger *ledger, uint32_t router, size_t first)
{
    for (size_t s = first; s < ledger->slice_count; s++) {
        if (slice_coverage(&ledger->slices[s], router).requests > 0) {
            return true;
        }
    }
    return false;
}

uint32_t *ledger_nodes(const struct ledger *ledger, const struct topology *topology, size_t first,
                       struct warnings *warnings)
{
    uint32_t *nodes = NEW_ARRAY(uint32_t, ledger->routers.count);
    const char *example = NULL;
    unsigned strangers = 0;
    for (uint32_t router = 0; router < ledger->routers.count; router++) {
        const char *id = names_text(ledger->router_ids, router);
        nodes[router] = topology_find(topology, id, names_length(ledger->router_ids, router));
        if (nodes[router] == NO_ID && has_requests(ledger, router, first) && strangers++ == 0) {
            example = id;
        }
    }
    if (strangers == 1) {
        warnings_add(warnings, "demand from \"%s\" is ignored: it is not in the topology", example);
    } else if (strangers > 1) {
        warnings_add(warnings,
                     "demand from \"%s\" and %u more is ignored: they are not in the topology",
                     example, strangers - 1);
    }
    return nodes;
}

size_t ledger_window_start(const struct ledger *ledger, double now)
{
    size_t first = ledger->slice_count;
    while (first > 0 && ledger->slices[first - 1].last > now + ledger->offset - ledger->window_s) {
        first--;
    }
    return first;
}

static void warn_if_inexact(const struct ledger *ledger, size_t first, struct warnings *warnings)
{
    for (size_t s = first; s < ledger->slice_count; s++) {
        if (ledger->slices[s].inexact) {
            warnings_add(warnings, "the window holds more names or counts than are tracked, so "
                                   "those of the least requested are approximate or missing");
            return;
        }
    }
}

const struct demand *ledger_observed(struct ledger *ledger, const struct topology *topology,
                                     double now, struct warnings *warnings)
{
    size_t first = ledger_window_start(ledger, now);
    uint32_t *nodes = ledger_nodes(ledger, topology, first, warnings);
    warn_if_inexact(ledger, first, warnings);
    struct demand_builder *builder = demand_builder_new();
    struct walk walk;
    for (walk_start(&walk, ledger, first, nodes); walk_next(&walk);) {
        if (walk.pair_count == 0 && ledger->sizes.items[walk.name].largest == 0) {
            continue;
        }
        uint32_t name = ledger_export_name(ledger, walk.name, builder);
        for (size_t i = 0; i < walk.pair_count; i++) {
            demand_builder_add(builder, name, nodes[walk.routers[i]], walk.sums[walk.routers[i]]);
        }
    }
    walk_end(&walk);
    free(nodes);
    return demand_builder_finish(builder);
}

static void slice_name_cells(const struct slice *slice, uint32_t name, cell_list *cells)
{
    struct row_cursor row = rows_seek(&slice->rows, name);
    if (row.name == name) {
        row_cells(&row, cells);
    }
    for (size_t i = 0; i < slice->pending.count; i++) {
        const struct report_entry *entry = &slice->pending.items[i];
        if (entry->name == name) {
            VECTOR_PUSH(cells, (struct cell){entry->router, entry->count});
        }
    }
}

double ledger_name_demand(struct ledger *ledger, const struct topology *topology, const char *name,
                          size_t length, double now, double *requests)
{
    for (uint32_t node = 0; node < topology->node_count; node++) {
        requests[node] = 0;
    }
    uint32_t id = names_find(ledger->names, name, length);
    if (id == NO_ID) {
        return 0;
    }
    cell_list cells = {0};
    for (size_t s = ledger_window_start(ledger, now); s < ledger->slice_count; s++) {
        slice_name_cells(&ledger->slices[s], id, &cells);
    }
    uint32_t *nodes = ledger_nodes(ledger, topology, ledger->slice_count, NULL);
    double total = 0;
    for (size_t i = 0; i < cells.count; i++) {
        uint32_t node = nodes[cells.items[i].router];
        if (node != NO_ID) {
            requests[node] += cells.items[i].count;
            total += cells.items[i].count;
        }
    }
    free(nodes);
    free(cells.items);
    return total;
}
