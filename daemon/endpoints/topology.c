#include "api/formats/topology.h"

#include <math.h>

#include "api/json/members.h"
#include "daemon/endpoints/census.h"
#include "daemon/endpoints/map.h"
#include "daemon/endpoints/routes.h"
#include "daemon/endpoints/views.h"

static bool ensure_topology(struct http_request *request)
{
    if (!ensure_caught_up(request)) {
        return false;
    }
    if (!state_of(request)->topology) {
        http_refuse(request, MHD_HTTP_NOT_FOUND,
                    "there is no topology yet; PUT one to /v1/topology");
        return false;
    }
    return true;
}

static void serve(struct http_request *request, struct edition edition, struct view view)
{
    view.state = state_of(request);
    if (ensure_topology(request) && ensure_news(request, edition)) {
        respond_view(request, LANE_DOCUMENTS, edition, &view);
    }
}

static void write_topology(struct buffer *out, const struct view *view)
{
    topology_write(out, view->state->topology);
}

void get_topology(struct http_request *request)
{
    serve(request, topology_edition(state_of(request)), (struct view){.write = write_topology});
}

static double rounded(double coordinate)
{
    return fabs(round(coordinate * 1e5)) / 1e5;
}

static void write_layout(struct buffer *out, const struct view *view)
{
    const struct topology *topology = view->state->topology;
    struct point *points = NEW_ARRAY(struct point, topology->node_count);
    buffer_puts(out, "{");
    put_text(out, "by", map_layout(topology, points) ? "coordinates" : "links");
    put_open(out, "nodes", "{");
    for (uint32_t v = 0; v < topology->node_count; v++) {
        put_open(out, topology->nodes[v].id, "{");
        put_number(out, "x", rounded(points[v].x));
        put_number(out, "y", rounded(points[v].y));
        buffer_puts(out, "}");
    }
    buffer_puts(out, "}}\n");
    free(points);
}

void get_layout(struct http_request *request)
{
    const struct state *state = state_of(request);
    serve(request, edition_of(state, "layout", "", state->topology_revision),
          (struct view){.write = write_layout});
}

static bool parse_topology(struct http_request *request, struct error *err)
{
    const struct url *url = &request->url;
    const char *origins[URL_PARAMETERS_MAX];
    struct topology_options options = {
        .capacity = url_parameter(url, "capacity"),
        .unit = url_parameter(url, "unit"),
        .origins = origins,
        .origin_cost = url_parameter(url, "origin_cost"),
        .link_cost = url_parameter(url, "link_cost"),
    };
    for (size_t i = 0; i < url->parameter_count; i++) {
        if (strcmp(url->parameters[i].name, "origin") == 0) {
            origins[options.origin_count++] = url->parameters[i].value;
        }
    }
    struct call *call = call_of(request);
    struct source *source = open_body(request);
    call->topology = topology_read(source, &options, &call->warnings, err);
    source_close(source);
    buffer_free(&request->body);
    return call->topology != NULL;
}

static void on_replaced(void *request, const struct answer *answer)
{
    if (!ensure_changed(request, answer)) {
        return;
    }
    struct call *call = call_of(request);
    const struct state *state = answer->state;
    if (answer->warnings) {
        warnings_extend(&call->warnings, answer->warnings);
    }
    buffer_puts(&call->out, "{");
    put_topology_size(&call->out, state->topology);
    put_bool(&call->out, "published", answer->published);
    put_version(&call->out, "version", state->plan ? state->plan->version : 0);
    put_warnings(&call->out, &call->warnings);
    buffer_puts(&call->out, "}\n");
    respond_edition(request, &call->out, topology_edition(state));
}

static void replace_topology(struct http_request *request)
{
    uint64_t revision;
    if (ensure_precondition(request, topology_edition(state_of(request)), &revision)) {
        controller_put_topology(controller_of(request), call_of(request)->topology, revision,
                                on_replaced, request);
    }
}

void put_topology(struct http_request *request)
{
    parse_body(request, parse_topology, replace_topology);
}
