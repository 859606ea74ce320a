/* Questions about one content. */
#include "api/json/members.h"
#include "daemon/endpoints/query.h"
#include "daemon/endpoints/routes.h"
#include "daemon/endpoints/views.h"

static void on_demand(void *data, const struct answer *answer)
{
    struct http_request *request = data;
    if (!ensure_success(request, answer)) {
        return;
    }
    const struct topology *topology = answer->state->topology;
    struct buffer out = {0};
    buffer_puts(&out, "{");
    put_number(&out, "total", answer->total);
    put_open(&out, "routers", "{");
    for (uint32_t v = 0; answer->requests && v < topology->node_count; v++) {
        if (answer->requests[v] > 0) {
            put_number(&out, topology->nodes[v].id, answer->requests[v]);
        }
    }
    buffer_puts(&out, "}}\n");
    respond_json(request, &out, NULL);
}

void get_demand(struct http_request *request)
{
    const char *name = query_content_name(request);
    if (name) {
        controller_demand(controller_of(request), name, on_demand, request);
    }
}

void get_explanation(struct http_request *request)
{
    const char *name = query_content_name(request);
    if (name) {
        controller_explain(controller_of(request), name, respond_with_answer, request);
    }
}

struct copies {
    const uint32_t *holders;
    uint32_t count;
};

static void put_services(struct buffer *out, const struct plan *plan, const char *name,
                         struct copies copies)
{
    const struct topology *topology = plan->topology;
    uint32_t prefix = network_prefix(plan->network, name, strlen(name));
    put_open(out, "routers", "{");
    for (uint32_t v = 0; v < topology->node_count; v++) {
        uint32_t origin = network_origin(plan->network, prefix, v);
        if (origin == NO_ID) {
            continue;
        }
        struct service service =
            network_serve(plan->network, plan->routing, v, origin, copies.holders, copies.count);
        put_open(out, topology->nodes[v].id, "{");
        put_text(out, "cache", service.cache == NO_ID ? NULL : topology->nodes[service.cache].id);
        put_text(out, "origin", topology->nodes[topology->origins[origin].node].id);
        put_number(out, "cost", service.cost);
        put_whole(out, "hops", service.hops);
        buffer_puts(out, "}");
    }
    buffer_puts(out, "}");
}

static void write_serving(struct buffer *out, const struct view *view)
{
    const struct plan *plan = view->plan;
    uint32_t name = names_find(plan->names, view->name, strlen(view->name));
    struct copies copies = {0};
    if (name < plan->name_count) {
        copies = (struct copies){plan_holders(plan, name), plan_copies(plan, name)};
    }
    buffer_puts(out, "{");
    put_text(out, "epoch", view->state->epoch);
    put_whole(out, "version", plan->version);
    put_text(out, "name", view->name);
    put_bool(out, "routed", copies.count > 0 && name < plan->routed_end);
    buffer_puts(out, ",\"copies\":[");
    for (uint32_t i = 0; i < copies.count; i++) {
        json_write_comma(out);
        json_write_text(out, plan->topology->nodes[copies.holders[i]].id);
    }
    buffer_puts(out, "]");
    put_services(out, plan, view->name, copies);
    buffer_puts(out, "}\n");
}

void get_serving(struct http_request *request)
{
    const char *name = query_content_name(request);
    if (!name || !ensure_caught_up(request) || !ensure_plan(request)) {
        return;
    }
    const struct state *state = state_of(request);
    struct view view = {.write = write_serving, .state = state, .plan = state->plan, .name = name};
    struct edition edition = edition_of(state, "serving", name, state->plan->version);
    if (ensure_news(request, edition)) {
        respond_view(request, LANE_DOCUMENTS, edition, &view);
    }
}
