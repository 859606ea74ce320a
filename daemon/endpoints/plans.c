/* The history of plans. */
#include <inttypes.h>

#include "api/plans/documents.h"
#include "daemon/endpoints/query.h"
#include "daemon/endpoints/routes.h"
#include "daemon/endpoints/views.h"

enum {
    HISTORY_PAGE = 100,
    HISTORY_PAGE_MAX = 1000,
    VERSION_DIGITS_MAX = 18,
};

void get_plans(struct http_request *request)
{
    uint64_t before = UINT64_MAX;
    uint64_t limit = HISTORY_PAGE;
    if (query_whole(request, "before", &before) && query_whole(request, "limit", &limit)) {
        controller_history(controller_of(request), before,
                           limit < HISTORY_PAGE_MAX ? limit : HISTORY_PAGE_MAX, respond_with_answer,
                           request);
    }
}

static bool is_current(const char *version)
{
    return strcmp(version, "current") == 0;
}

/* The number that `text` stands for; 0 once the request is taken over. */
static uint64_t ensure_version(struct http_request *request, const char *text)
{
    if (!ensure_caught_up(request)) {
        return 0;
    }
    if (is_current(text)) {
        return ensure_plan(request) ? state_of(request)->plan->version : 0;
    }
    size_t digits = strspn(text, "0123456789");
    uint64_t version = digits <= VERSION_DIGITS_MAX && !text[digits] ? strtoull(text, NULL, 10) : 0;
    if (version == 0) {
        http_refuse(request, MHD_HTTP_NOT_FOUND,
                    "\"%.60s\" is no version; give a number from GET /v1/plans, or current", text);
    }
    return version;
}

/* Calls `done` with that plan. The one in force needs no store, and comes from within the call. */
static void with_plan(struct http_request *request, uint64_t version, controller_done *done)
{
    const struct state *state = state_of(request);
    if (state->plan && state->plan->version == version) {
        done(request, &(struct answer){.state = state, .plan = state->plan});
    } else {
        controller_plan(controller_of(request), version, done, request);
    }
}

static void with_path_plan(struct http_request *request, controller_done *done)
{
    uint64_t version = ensure_version(request, path_argument(request));
    if (version) {
        with_plan(request, version, done);
    }
}

static void serve(struct http_request *request, const struct answer *answer, const char *kind,
                  struct view view)
{
    if (!ensure_success(request, answer)) {
        return;
    }
    view.state = answer->state;
    view.plan = answer->plan;
    struct edition edition =
        edition_of(view.state, kind, path_argument(request), view.plan->version);
    if (ensure_news(request, edition)) {
        respond_view(request, LANE_DOCUMENTS, edition, &view);
    }
}

static void write_summary(struct buffer *out, const struct view *view)
{
    plan_write_summary(out, view->plan, view->state->epoch, NULL);
}

static void serve_summary(void *request, const struct answer *answer)
{
    serve(request, answer, "summary", (struct view){.write = write_summary});
}

void get_plan(struct http_request *request)
{
    with_path_plan(request, serve_summary);
}

static void write_placement(struct buffer *out, const struct view *view)
{
    plan_write_placement(out, view->plan, view->state->epoch);
}

static void serve_placement(void *request, const struct answer *answer)
{
    serve(request, answer, "placement", (struct view){.write = write_placement});
}

void get_placement(struct http_request *request)
{
    with_path_plan(request, serve_placement);
}

static void write_diff(struct buffer *out, const struct view *view)
{
    plan_write_diff(out, view->base, view->plan, view->state->epoch);
}

static void serve_diff(void *request, const struct answer *answer)
{
    if (!ensure_success(request, answer)) {
        return;
    }
    struct view view = {
        .write = write_diff,
        .state = answer->state,
        .plan = call_of(request)->plan,
        .base = answer->plan,
    };
    char versions[48];
    snprintf(versions, sizeof versions, "%" PRIu64 " %" PRIu64, view.base->version,
             view.plan->version);
    respond_view(request, LANE_DOCUMENTS, edition_of(view.state, "diff", versions, 1), &view);
}

static void find_diff_base(void *data, const struct answer *answer)
{
    struct http_request *request = data;
    if (!ensure_success(request, answer)) {
        return;
    }
    const char *from = url_parameter(&request->url, "from");
    uint64_t base = from ? ensure_version(request, from) : answer->plan->version - 1;
    if (base) {
        call_of(request)->plan = plan_retain(answer->plan);
        with_plan(request, base, serve_diff);
    } else if (!from) {
        http_refuse(request, MHD_HTTP_NOT_FOUND,
                    "no plan came before the first; read its placement, or give ?from=VERSION");
    }
}

void get_diff(struct http_request *request)
{
    with_path_plan(request, find_diff_base);
}

/* Whoever sends {"dry_run": true} here must not have the plan restored for real. */
static bool is_empty_body(const struct buffer *body)
{
    return strspn(body->data, "{} \t\r\n") == body->length;
}

void post_restore(struct http_request *request)
{
    if (!is_empty_body(&request->body)) {
        http_refuse(request, MHD_HTTP_UNPROCESSABLE_CONTENT,
                    "a restore takes no body; to preview it, POST /v1/solve with "
                    "{\"dry_run\": true, \"restore\": VERSION}");
        return;
    }
    uint64_t version = ensure_version(request, path_argument(request));
    if (version) {
        controller_restore(controller_of(request), version, respond_with_summary, request);
    }
}
