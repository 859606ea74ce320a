/* Routers as the operator sees and changes them, and what they say of themselves. */
#include "api/json/fields.h"
#include "api/json/members.h"
#include "api/plans/documents.h"
#include "daemon/endpoints/census.h"
#include "daemon/endpoints/editions.h"
#include "daemon/endpoints/query.h"
#include "daemon/endpoints/routes.h"

static void put_node(struct buffer *out, const struct node *node)
{
    put_text(out, "id", node->id);
    put_text(out, "state", node_state_names[node->state]);
    put_whole(out, "capacity", node->capacity);
    put_text(out, "address", node->address);
    put_open(out, "labels", "{");
    for (size_t i = 0; i < node->label_count; i++) {
        json_write_key(out, node->labels[i].key);
        json_write_text(out, node->labels[i].value);
    }
    buffer_puts(out, "}");
}

static void put_health(struct buffer *out, const struct router_health *health)
{
    put_text(out, "condition", health->condition);
    put_message(out, "why", health->why);
    put_bool(out, "silent", health->silent);
    put_bool(out, "behind", health->behind);
    put_bool(out, "filling", health->filling);
    put_bool(out, "failing", health->failing);
    put_time(out, "last_report", health->last_report);
    put_time(out, "last_status", health->last_status);
    put_open(out, "wanted", "{");
    put_version(out, "table", health->wanted_table);
    put_version(out, "routes", health->wanted_routes);
    buffer_puts(out, "}");
    put_open(out, "applied", "{");
    put_version(out, "table", health->table);
    put_version(out, "routes", health->routes);
    put_version(out, "filled", health->filled);
    buffer_puts(out, "}");
    put_message(out, "last_error", health->error);
    put_time(out, "last_error_time", health->error_time);
}

static double share(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

/* `plan` may be NULL. */
static void put_share_of_plan(struct buffer *out, const struct plan *plan, const char *id)
{
    static const struct table none;
    uint32_t node = plan ? topology_find(plan->topology, id, strlen(id)) : NO_ID;
    const struct table *table = node == NO_ID ? &none : &plan->tables[node];
    put_whole(out, "names", table->cache.count);
    put_whole(out, "used", table->used);
    put_number(out, "fill", share((double)table->used, (double)table->capacity));
    put_number(out, "load", share(table->hits, plan ? plan->metrics.requests : 0));
    json_write_key(out, "drain");
    if (node == NO_ID) {
        buffer_puts(out, "null");
    } else {
        plan_write_drain(out, plan, node);
    }
}

static void write_router(struct buffer *out, const struct state *state, uint32_t node,
                         const struct router_health *health)
{
    buffer_puts(out, "{");
    put_node(out, &state->topology->nodes[node]);
    put_health(out, health);
    put_share_of_plan(out, state->latest, state->topology->nodes[node].id);
    buffer_puts(out, "}");
}

void get_routers(struct http_request *request)
{
    int wanted = -1;
    if (!query_choice(request, "condition", condition_names, &wanted) ||
        !ensure_caught_up(request)) {
        return;
    }
    const struct state *state = state_of(request);
    struct buffer out = {0};
    buffer_puts(&out, "{");
    put_text(&out, "epoch", state->epoch);
    put_version(&out, "version", state->plan ? state->plan->version : 0);
    buffer_puts(&out, ",\"routers\":[");
    const char *separator = "\n"; /* one a line, for grep */
    for (uint32_t v = 0; state->topology && v < state->topology->node_count; v++) {
        struct router_health health;
        controller_router(controller_of(request), v, &health);
        if (wanted < 0 || strcmp(health.condition, condition_names[wanted]) == 0) {
            buffer_puts(&out, separator);
            write_router(&out, state, v, &health);
            separator = ",\n";
        }
    }
    buffer_puts(&out, "]}\n");
    respond_json(request, &out, NULL);
}

/* With the topology's ETag, which a patch's If-Match takes, if `tagged`. */
static void respond_router(struct http_request *request, bool tagged)
{
    uint32_t node = ensure_router(request);
    if (node == NO_ID) {
        return;
    }
    struct router_health health;
    controller_router(controller_of(request), node, &health);
    struct buffer out = {0};
    write_router(&out, state_of(request), node, &health);
    buffer_puts(&out, "\n");
    if (tagged) {
        respond_edition(request, &out, topology_edition(state_of(request)));
    } else {
        respond_json(request, &out, NULL);
    }
}

void get_router(struct http_request *request)
{
    if (ensure_caught_up(request)) {
        respond_router(request, false);
    }
}

static void on_patched(void *request, const struct answer *answer)
{
    if (ensure_changed(request, answer)) {
        respond_router(request, true);
    }
}

static void apply_patch(struct http_request *request)
{
    uint64_t revision;
    if (ensure_precondition(request, topology_edition(state_of(request)), &revision)) {
        controller_patch_router(controller_of(request), path_argument(request),
                                call_of(request)->json, revision, on_patched, request);
    }
}

void patch_router(struct http_request *request)
{
    if (ensure_router(request) != NO_ID) {
        parse_body(request, parse_json_object, apply_patch);
    }
}

static bool read_status(const json_t *body, const char *epoch, struct acknowledgement *status,
                        struct error *err)
{
    static const char *const fields[] = {"table", "routes", "filled", "error", "epoch", NULL};
    const char *routers_epoch = epoch;
    if (!json_only(body, fields, err) || !json_get_text(body, "epoch", &routers_epoch, err) ||
        !json_get_whole(body, "table", AMOUNT_MAX, &status->table, err) ||
        !json_get_whole(body, "routes", AMOUNT_MAX, &status->routes, err) ||
        !json_get_whole(body, "filled", AMOUNT_MAX, &status->filled, err) ||
        !json_get_text(body, "error", &status->error, err)) {
        return false;
    }
    if (strcmp(routers_epoch, epoch) != 0) {
        /* Its versions are those of other plans. */
        *status = (struct acknowledgement){.error = status->error};
    }
    return true;
}

static void on_status_stored(void *request, const struct answer *answer)
{
    if (ensure_success(request, answer)) {
        http_respond(request, http_reply_empty(MHD_HTTP_NO_CONTENT));
    }
}

static void store_status(struct http_request *request)
{
    struct acknowledgement status = {0};
    struct error err;
    if (read_status(call_of(request)->json, state_of(request)->epoch, &status, &err)) {
        controller_put_status(controller_of(request), path_argument(request), &status,
                              on_status_stored, request);
    } else {
        http_fail(request, &err);
    }
}

void put_router_status(struct http_request *request)
{
    if (ensure_router(request) != NO_ID) {
        parse_body(request, parse_json_object, store_status);
    }
}
