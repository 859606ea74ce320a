/* The documents about a whole plan. */
#include "api/plans/documents.h"
#include "api/plans/pieces.h"

static void put_metrics(struct buffer *out, const struct metrics *metrics, double lower_bound)
{
    put_number(out, "mean_cost", metrics->mean_cost);
    put_number(out, "mean_hops", metrics->mean_hops);
    put_number(out, "no_cache_cost", metrics->no_cache_cost);
    put_number(out, "hit_ratio", metrics->hit_ratio);
    put_number(out, "fairness", metrics->fairness);
    put_number(out, "lower_bound", lower_bound);
    put_number(out, "gap", optimality_gap(metrics->mean_cost, lower_bound, metrics->no_cache_cost));
}

static void put_plan_metrics(struct buffer *out, const char *key, const struct plan *plan)
{
    put_open(out, key, "{");
    put_metrics(out, &plan->metrics, plan->lower_bound);
    put_number(out, "stability_gap", plan_stability_gap(plan));
    put_number(out, "fill_cost", plan->fill_cost);
    put_number(out, "requests", plan->metrics.requests);
    buffer_puts(out, "}");
}

static void put_candidates(struct buffer *out, const struct plan *plan)
{
    put_open(out, "candidates", "[");
    for (size_t i = 0; i < plan->candidates.count; i++) {
        const struct candidate *candidate = &plan->candidates.items[i];
        json_write_comma(out);
        buffer_puts(out, "{");
        put_text(out, "solver", candidate->solver);
        put_metrics(out, &candidate->metrics, candidate->lower_bound);
        put_number(out, "fill_cost", candidate->fill_cost);
        put_number(out, "seconds", candidate->seconds);
        put_bool(out, "cut_short", candidate->cut_short);
        buffer_puts(out, "}");
    }
    buffer_puts(out, "]");
}

static void put_changes(struct buffer *out, struct plan_changes changes)
{
    put_open(out, "changes", "{");
    put_whole(out, "added", changes.added);
    put_whole(out, "removed", changes.removed);
    buffer_puts(out, "}");
}

static void open_headline(struct buffer *out, const struct plan *plan, const char *epoch)
{
    open_document(out, epoch, plan->version);
    put_time(out, "created", plan->created);
    put_text(out, "cause", plan_cause_names[plan->cause]);
    put_text(out, "solver", plan->solver);
    put_text(out, "routing", routing_names[plan->routing.kind]);
    put_text(out, "objective", objective_names[plan->objective]);
    put_text(out, "unit", unit_names[plan->topology->unit]);
    put_number(out, "seconds", plan->seconds);
    put_plan_metrics(out, "metrics", plan);
    put_bool(out, "metrics_stale", plan->metrics_stale);
    put_candidates(out, plan);
    put_changes(out, plan->changes);
    put_open(out, "warnings", "[");
    for (size_t i = 0; i < plan->warnings.count; i++) {
        json_write_comma(out);
        json_write_text(out, plan->warnings.items[i]);
    }
    buffer_puts(out, "]");
}

void plan_write_headline(struct buffer *out, const struct plan *plan, const char *epoch)
{
    open_headline(out, plan, epoch);
    buffer_puts(out, "}");
}

static void write_used(struct buffer *out, const struct plan *plan, const struct table *table)
{
    (void)plan;
    number_write_whole(out, table->used);
}

static void write_hits(struct buffer *out, const struct plan *plan, const struct table *table)
{
    (void)plan;
    json_write_number(out, table->hits);
}

static void write_price(struct buffer *out, const struct plan *plan, const struct table *table)
{
    (void)plan;
    json_write_number(out, table->shadow_price);
}

static void write_names(struct buffer *out, const struct plan *plan, const struct table *table)
{
    buffer_puts(out, "[");
    for (size_t i = 0; i < table->cache.count; i++) {
        put_name(out, plan, table->cache.items[i].name);
    }
    buffer_puts(out, "]");
}

static void put_by_cache(struct buffer *out, const char *key, const struct plan *plan,
                         void (*write)(struct buffer *, const struct plan *, const struct table *))
{
    put_open(out, key, "{");
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        if (plan->tables[v].capacity > 0) {
            json_write_key(out, plan->topology->nodes[v].id);
            write(out, plan, &plan->tables[v]);
        }
    }
    buffer_puts(out, "}");
}

static void put_enc(struct buffer *out, const struct plan *plan, const struct candidate *candidate)
{
    put_open(out, "enc", "{");
    for (uint32_t name = 0; name < plan->name_count; name++) {
        uint32_t copies = candidate ? candidate->copies[name] : plan_copies(plan, name);
        if (copies > 0) {
            put_name(out, plan, name);
            buffer_puts(out, ":");
            number_write_whole(out, copies);
        }
    }
    buffer_puts(out, "}");
}

/* Either node may be NO_ID. */
static void put_router_diff(struct buffer *out, const struct plan *from, uint32_t then,
                            const struct plan *to, uint32_t now, struct plan_changes *changes)
{
    struct name_list added = now == NO_ID ? (struct name_list){0} : plan_surplus(to, now, from);
    struct name_list removed = then == NO_ID ? (struct name_list){0} : plan_surplus(from, then, to);
    if (added.count + removed.count > 0) {
        put_open(out, (now == NO_ID ? from->topology->nodes[then] : to->topology->nodes[now]).id,
                 "{");
        put_names(out, "add", to, &added);
        put_names(out, "remove", from, &removed);
        buffer_puts(out, "}");
    }
    changes->added += added.count;
    changes->removed += removed.count;
    free(added.items);
    free(removed.items);
}

static struct plan_changes put_diff(struct buffer *out, const char *key, const struct plan *from,
                                    const struct plan *to)
{
    struct plan_changes changes = {0};
    put_open(out, key, "{");
    for (uint32_t v = 0; v < to->topology->node_count; v++) {
        put_router_diff(out, from, plan_node_in(from, to->topology, v), to, v, &changes);
    }
    for (uint32_t v = 0; v < from->topology->node_count; v++) {
        if (plan_node_in(to, from->topology, v) == NO_ID) {
            put_router_diff(out, from, v, to, NO_ID, &changes);
        }
    }
    buffer_puts(out, "}");
    return changes;
}

static void put_extras(struct buffer *out, const struct plan *plan,
                       const struct summary_extras *extras)
{
    if (extras->published) {
        put_bool(out, "published", *extras->published);
    }
    if (extras->dry_run) {
        put_bool(out, "dry_run", true);
    }
    if (extras->placement) {
        put_by_cache(out, "placement", plan, write_names);
    }
    if (extras->enc) {
        put_enc(out, plan, NULL);
    }
    if (extras->base) {
        put_diff(out, "diff", extras->base, plan);
    }
}

void plan_write_summary(struct buffer *out, const struct plan *plan, const char *epoch,
                        const struct summary_extras *extras)
{
    open_headline(out, plan, epoch);
    put_by_cache(out, "allocation", plan, write_used);
    put_by_cache(out, "hits", plan, write_hits);
    put_by_cache(out, "shadow_prices", plan, write_price);
    if (extras) {
        put_extras(out, plan, extras);
    }
    close_document(out);
}

void plan_write_placement(struct buffer *out, const struct plan *plan, const char *epoch)
{
    open_document(out, epoch, plan->version);
    put_by_cache(out, "placement", plan, write_names);
    close_document(out);
}

void plan_write_enc(struct buffer *out, const struct plan *plan, const char *epoch,
                    const struct candidate *candidate)
{
    open_document(out, epoch, plan->version);
    if (candidate) {
        put_text(out, "solver", candidate->solver);
    }
    put_enc(out, plan, candidate);
    close_document(out);
}

void plan_write_diff(struct buffer *out, const struct plan *from, const struct plan *to,
                     const char *epoch)
{
    open_document(out, epoch, to->version);
    put_whole(out, "from", from->version);
    put_whole(out, "to", to->version);
    put_open(out, "metrics", "{");
    put_plan_metrics(out, "from", from);
    put_plan_metrics(out, "to", to);
    buffer_puts(out, "}");
    put_changes(out, put_diff(out, "routers", from, to));
    close_document(out);
}
