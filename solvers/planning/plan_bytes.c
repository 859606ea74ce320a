/*
 * The form: "PLAN", its version, the topology, the plan's own fields, the names, the candidates and
 * the tables; then hash_bytes() of all that, in eight bytes, lowest first. What is derived is left
 * out. A change to the form takes a new version, and the reader must go on reading the old ones.
 */
#include "solvers/planning/plan_bytes.h"

#include <inttypes.h>

#include "solvers/base/hash.h"
#include "solvers/planning/plan_making.h"
#include "solvers/planning/topology_bytes.h"

static const char magic[4] = {'P', 'L', 'A', 'N'};

enum {
    FORM_VERSION = 1
};

static void put_metrics(struct buffer *out, const struct metrics *metrics)
{
    bytes_put_real(out, metrics->mean_cost);
    bytes_put_real(out, metrics->mean_hops);
    bytes_put_real(out, metrics->no_cache_cost);
    bytes_put_real(out, metrics->hit_ratio);
    bytes_put_real(out, metrics->fairness);
    bytes_put_real(out, metrics->requests);
}

static void get_metrics(struct bytes_reader *in, struct metrics *metrics)
{
    metrics->mean_cost = bytes_get_real(in);
    metrics->mean_hops = bytes_get_real(in);
    metrics->no_cache_cost = bytes_get_real(in);
    metrics->hit_ratio = bytes_get_real(in);
    metrics->fairness = bytes_get_real(in);
    metrics->requests = bytes_get_real(in);
}

static char *get_string(struct bytes_reader *in)
{
    size_t length;
    const char *text = bytes_get_text(in, &length);
    return mem_text(text, length);
}

static void put_fields(struct buffer *out, const struct plan *plan)
{
    bytes_put_number(out, plan->version);
    bytes_put_real(out, plan->created);
    bytes_put_real(out, plan->as_of);
    bytes_put_number(out, plan->cause);
    bytes_put_text(out, plan->solver, strlen(plan->solver));
    bytes_put_number(out, plan->routing.kind);
    bytes_put_number(out, plan->routing.max_hops);
    bytes_put_number(out, plan->objective);
    bytes_put_number(out, plan->budget);
    bytes_put_number(out, plan->max_routes);
    bytes_put_real(out, plan->drain_timeout_s);
    put_metrics(out, &plan->metrics);
    bytes_put_number(out, plan->metrics_stale);
    bytes_put_real(out, plan->lower_bound);
    bytes_put_real(out, plan->fill_cost);
    bytes_put_real(out, plan->stability_cost);
    bytes_put_real(out, plan->seconds);
    bytes_put_number(out, plan->changes.added);
    bytes_put_number(out, plan->changes.removed);
    bytes_put_number(out, plan->warnings.count);
    for (size_t i = 0; i < plan->warnings.count; i++) {
        bytes_put_text(out, plan->warnings.items[i], strlen(plan->warnings.items[i]));
    }
}

static void get_fields(struct bytes_reader *in, struct plan *plan)
{
    plan->version = bytes_get_number(in);
    plan->created = bytes_get_real(in);
    plan->as_of = bytes_get_real(in);
    plan->cause = bytes_get_below(in, PLAN_RESTORED + 1);
    plan->solver = get_string(in);
    plan->routing.kind = bytes_get_below(in, ROUTING_ON_PATH + 1);
    plan->routing.max_hops = (uint32_t)bytes_get_number(in);
    plan->objective = bytes_get_below(in, OBJECTIVE_BYTES + 1);
    plan->budget = bytes_get_number(in);
    plan->max_routes = bytes_get_number(in);
    plan->drain_timeout_s = bytes_get_real(in);
    get_metrics(in, &plan->metrics);
    plan->metrics_stale = bytes_get_below(in, 2);
    plan->lower_bound = bytes_get_real(in);
    plan->fill_cost = bytes_get_real(in);
    plan->stability_cost = bytes_get_real(in);
    plan->seconds = bytes_get_real(in);
    plan->changes.added = bytes_get_number(in);
    plan->changes.removed = bytes_get_number(in);
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        char *warning = get_string(in);
        warnings_add(&plan->warnings, "%s", warning);
        free(warning);
    }
}

static void put_names(struct buffer *out, const struct plan *plan)
{
    bytes_put_number(out, plan->name_count);
    for (uint32_t name = 0; name < plan->name_count; name++) {
        bytes_put_text(out, names_text(plan->names, name), names_length(plan->names, name));
    }
}

static void get_names(struct bytes_reader *in, struct plan *plan)
{
    struct names *names = names_new();
    plan->names = names;
    struct error unused;
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        size_t length;
        const char *text = bytes_get_text(in, &length);
        in->failed = !name_check(text, length, &unused) ||
                     names_intern(names, text, length) != plan->name_count++;
    }
}

static void put_candidate(struct buffer *out, const struct candidate *candidate,
                          uint32_t name_count)
{
    bytes_put_text(out, candidate->solver, strlen(candidate->solver));
    put_metrics(out, &candidate->metrics);
    bytes_put_real(out, candidate->lower_bound);
    bytes_put_real(out, candidate->fill_cost);
    bytes_put_real(out, candidate->seconds);
    bytes_put_number(out, candidate->cut_short);
    for (uint32_t name = 0; name < name_count; name++) {
        bytes_put_number(out, candidate->copies[name]);
    }
}

static struct candidate get_candidate(struct bytes_reader *in, uint32_t name_count)
{
    struct candidate candidate = {.solver = get_string(in)};
    get_metrics(in, &candidate.metrics);
    candidate.lower_bound = bytes_get_real(in);
    candidate.fill_cost = bytes_get_real(in);
    candidate.seconds = bytes_get_real(in);
    candidate.cut_short = bytes_get_below(in, 2);
    candidate.copies = NEW_ARRAY(uint32_t, name_count);
    for (uint32_t name = 0; name < name_count; name++) {
        candidate.copies[name] = bytes_get_below(in, TOPOLOGY_NODES_MAX + 1);
    }
    return candidate;
}

static void put_items(struct buffer *out, const struct item_list *list)
{
    bytes_put_number(out, list->count);
    for (size_t i = 0; i < list->count; i++) {
        bytes_put_number(out, list->items[i].name);
        bytes_put_number(out, list->items[i].size);
    }
}

static struct item_list get_items(struct bytes_reader *in, uint32_t name_count)
{
    size_t count = bytes_get_count(in);
    struct item_list list = {NEW_ARRAY(struct item, count), count, count};
    for (size_t i = 0; i < count; i++) {
        list.items[i].name = bytes_get_below(in, name_count);
        list.items[i].size = bytes_get_number(in);
    }
    return list;
}

static void put_table(struct buffer *out, const struct table *table)
{
    bytes_put_number(out, table->version);
    bytes_put_number(out, table->reserved);
    bytes_put_real(out, table->hits);
    bytes_put_real(out, table->shadow_price);
    bytes_put_real(out, table->least_saving);
    bytes_put_real(out, table->fill_spent);
    put_items(out, &table->cache);
    bytes_put_number(out, table->history.count);
    for (size_t i = 0; i < table->history.count; i++) {
        bytes_put_number(out, table->history.items[i].version);
        put_items(out, &table->history.items[i].before);
    }
    if (table->waits) {
        bytes_put_real(out, table->drain_started);
    }
    for (size_t i = 0; table->waits && i < table->cache.count; i++) {
        bytes_put_number(out, table->waits[i].reason);
        bytes_put_number(out, table->waits[i].replacement);
        bytes_put_number(out, table->waits[i].version);
    }
}

static void get_waits(struct bytes_reader *in, struct table *table, uint32_t node_count)
{
    table->drain_started = bytes_get_real(in);
    table->waits = NEW_ARRAY(struct drain_wait, table->cache.count);
    for (size_t i = 0; i < table->cache.count; i++) {
        table->waits[i].reason = bytes_get_below(in, DRAIN_AWAITS_FILL + 1);
        table->waits[i].replacement = bytes_get_below(in, node_count);
        table->waits[i].version = bytes_get_number(in);
    }
}

static void get_table(struct bytes_reader *in, struct plan *plan, uint32_t node)
{
    struct table *table = &plan->tables[node];
    table->capacity = plan->topology->nodes[node].capacity;
    table->version = bytes_get_number(in);
    table->reserved = bytes_get_number(in);
    table->hits = bytes_get_real(in);
    table->shadow_price = bytes_get_real(in);
    table->least_saving = bytes_get_real(in);
    table->fill_spent = bytes_get_real(in);
    table->cache = get_items(in, plan->name_count);
    in->failed |= table->reserved > table->capacity;
    for (size_t i = 0; i < table->cache.count && !in->failed; i++) {
        uint64_t size = table->cache.items[i].size;
        in->failed = size == 0 || size > AMOUNT_MAX - table->used;
        table->used += size;
    }
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        struct table_undo undo = {.version = bytes_get_number(in)};
        undo.before = get_items(in, plan->name_count);
        VECTOR_PUSH(&table->history, undo);
    }
    if (plan->topology->nodes[node].state == NODE_DRAINING) {
        get_waits(in, table, plan->topology->node_count);
    }
}

void plan_encode(const struct plan *plan, struct buffer *out)
{
    size_t start = out->length;
    buffer_append(out, magic, sizeof magic);
    bytes_put_number(out, FORM_VERSION);
    topology_put(out, plan->topology);
    put_fields(out, plan);
    put_names(out, plan);
    bytes_put_number(out, plan->candidates.count);
    for (size_t i = 0; i < plan->candidates.count; i++) {
        put_candidate(out, &plan->candidates.items[i], plan->name_count);
    }
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        put_table(out, &plan->tables[v]);
    }
    uint64_t checksum = htole64(hash_bytes(out->data + start, out->length - start, 0));
    buffer_append(out, &checksum, sizeof checksum);
}

static const struct plan *get_plan(struct bytes_reader *in, const struct network *similar)
{
    const struct topology *topology = topology_get(in);
    if (!topology) {
        return NULL;
    }
    bool same = similar && topology_equal(topology, similar->topology);
    struct plan *plan = plan_new(same ? network_retain(similar) : network_new(topology, similar));
    topology_release(topology);
    get_fields(in, plan);
    get_names(in, plan);
    for (size_t left = bytes_get_count(in); left > 0 && !in->failed; left--) {
        struct candidate candidate = get_candidate(in, plan->name_count);
        VECTOR_PUSH(&plan->candidates, candidate);
    }
    for (uint32_t v = 0; v < plan->topology->node_count && !in->failed; v++) {
        get_table(in, plan, v);
    }
    if (in->failed || in->left > 0 || !plan_index(plan)) {
        plan_release(plan);
        return NULL;
    }
    return plan;
}

const struct plan *plan_decode(const char *bytes, size_t length, const struct network *similar,
                               struct error *err)
{
    uint64_t checksum;
    const struct plan *plan = NULL;
    if (length > sizeof magic + sizeof checksum && memcmp(bytes, magic, sizeof magic) == 0) {
        length -= sizeof checksum;
        memcpy(&checksum, bytes + length, sizeof checksum);
        struct bytes_reader in = {bytes + sizeof magic, length - sizeof magic, false};
        uint64_t form = bytes_get_number(&in);
        if (form > FORM_VERSION) {
            error_format(err, ERROR_SYSTEM,
                         "a stored plan has form %" PRIu64 ", and this release reads up to %d; "
                         "run the newer release that wrote it",
                         form, FORM_VERSION);
            return NULL;
        }
        if (le64toh(checksum) == hash_bytes(bytes, length, 0)) {
            plan = get_plan(&in, similar);
        }
    }
    if (!plan) {
        error_format(err, ERROR_SYSTEM,
                     "a stored plan is damaged; restore the store from a backup");
    }
    return plan;
}
