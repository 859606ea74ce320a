/* What routers poll for: tables, routes and the numbers of copies. */
#include "api/plans/documents.h"
#include "daemon/endpoints/query.h"
#include "daemon/endpoints/routes.h"
#include "daemon/endpoints/views.h"

/* Fills in the plan in force, and the path's router as a node of it. */
static bool ensure_planned_router(struct http_request *request, struct view *view)
{
    view->state = state_of(request);
    if ((view->state->topology && ensure_router(request) == NO_ID) || !ensure_plan(request)) {
        return false;
    }
    const char *id = path_argument(request);
    view->plan = view->state->plan;
    view->router = topology_find(view->plan->topology, id, strlen(id));
    if (view->router == NO_ID) {
        http_refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE,
                    "the plan in force does not cover this router yet; try again shortly");
    }
    return view->router != NO_ID;
}

/* The client lacks the edition. Sets `since` if it asks for a delta, and shows a base. */
static bool ensure_poll_has_news(struct http_request *request, struct edition edition,
                                 struct view *view)
{
    bool delta = false;
    if (!query_flag(request, "delta", &delta) || !ensure_not_behind_client(request, edition) ||
        !ensure_news(request, edition)) {
        return false;
    }
    view->since = delta ? client_edition(request, edition) : 0;
    return true;
}

static void write_table(struct buffer *out, const struct view *view)
{
    const char *epoch = view->state->epoch;
    if (!view->since ||
        !plan_write_table_delta(out, view->plan, epoch, view->router, view->since)) {
        plan_write_table(out, view->plan, epoch, view->router);
    }
}

void get_table(struct http_request *request)
{
    struct view view = {.write = write_table};
    if (!ensure_planned_router(request, &view)) {
        return;
    }
    struct edition edition = edition_of(view.state, "table", path_argument(request),
                                        view.plan->tables[view.router].version);
    if (ensure_poll_has_news(request, edition, &view)) {
        respond_view(request, LANE_TABLES, edition, &view);
    }
}

static void write_routes(struct buffer *out, const struct view *view)
{
    const char *epoch = view->state->epoch;
    if (!view->base || !plan_write_routes_delta(out, view->plan, epoch, view->router, view->base)) {
        plan_write_routes(out, view->plan, epoch, view->router);
    }
}

static struct edition routes_edition(const struct http_request *request, const struct view *view)
{
    return edition_of(view->state, "routes", path_argument(request), view->plan->version);
}

/* If the base cannot be had, for whatever reason, the whole document does as well. */
static void on_routes_base(void *request, const struct answer *answer)
{
    struct view view = {.write = write_routes};
    if (!ensure_planned_router(request, &view)) {
        return;
    }
    struct edition edition = routes_edition(request, &view);
    if (!answer->error && answer->plan->version == client_edition(request, edition)) {
        view.base = answer->plan;
        view.since = answer->plan->version;
    }
    respond_view(request, LANE_ROUTES, edition, &view);
}

void get_routes(struct http_request *request)
{
    struct view view = {.write = write_routes};
    if (!ensure_planned_router(request, &view)) {
        return;
    }
    struct edition edition = routes_edition(request, &view);
    if (!ensure_poll_has_news(request, edition, &view)) {
        return;
    }
    if (view.since) {
        controller_plan(controller_of(request), view.since, on_routes_base, request);
    } else {
        respond_view(request, LANE_ROUTES, edition, &view);
    }
}

static void write_router_enc(struct buffer *out, const struct view *view)
{
    plan_write_router_enc(out, view->plan, view->state->epoch, view->router);
}

void get_router_enc(struct http_request *request)
{
    struct view view = {.write = write_router_enc};
    if (!ensure_planned_router(request, &view)) {
        return;
    }
    struct edition edition =
        edition_of(view.state, "enc", path_argument(request), view.plan->version);
    if (ensure_not_behind_client(request, edition) && ensure_news(request, edition)) {
        respond_view(request, LANE_DOCUMENTS, edition, &view);
    }
}

static void write_enc(struct buffer *out, const struct view *view)
{
    plan_write_enc(out, view->plan, view->state->epoch,
                   view->name ? plan_candidate(view->plan, view->name) : NULL);
}

static void refuse_solver(struct http_request *request, const struct plan *plan, const char *solver)
{
    struct buffer known = {0};
    for (size_t i = 0; i < plan->candidates.count; i++) {
        buffer_printf(&known, "%s%s", i ? ", " : "", plan->candidates.items[i].solver);
    }
    http_refuse(request, MHD_HTTP_NOT_FOUND,
                "the solver \"%.60s\" has no candidate in the last round, which ran: %s; add it to "
                "the policy's solvers, and solve",
                solver, known.length ? known.data : "none");
    buffer_free(&known);
}

void get_enc(struct http_request *request)
{
    if (!ensure_caught_up(request) || !ensure_plan(request)) {
        return;
    }
    const struct state *state = state_of(request);
    const char *solver = url_parameter(&request->url, "solver");
    struct view view = {
        .write = write_enc,
        .state = state,
        .plan = solver ? state->latest : state->plan,
        .name = solver,
    };
    if (solver && !plan_candidate(view.plan, solver)) {
        refuse_solver(request, view.plan, solver);
        return;
    }
    struct edition edition = solver ? edition_of(state, "candidate", solver, state->latest_revision)
                                    : edition_of(state, "enc", "", state->plan->version);
    if (ensure_news(request, edition)) {
        respond_view(request, LANE_DOCUMENTS, edition, &view);
    }
}
