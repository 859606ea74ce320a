/* Solving on request, for real or as a dry run. */
#include "api/formats/topology.h"
#include "api/json/fields.h"
#include "api/json/read.h"
#include "api/plans/documents.h"
#include "daemon/endpoints/call.h"
#include "daemon/endpoints/routes.h"

enum {
    PATCHES_MAX = 100 /* each copies the topology */
};

static bool read_topology(struct call *call, struct error *err)
{
    json_t *document = NULL;
    if (!json_get_object(call->json, "topology", &document, err)) {
        return false;
    }
    call->topology = document ? topology_from_json(document, NULL, NULL, err) : NULL;
    return !document || call->topology || error_prefix(err, "topology: ");
}

static bool patch_one_router(struct call *call, const char *id, json_t *patch, struct error *err)
{
    const struct topology *before = call->topology ? call->topology : call->state->topology;
    uint32_t node = before ? topology_find(before, id, strlen(id)) : NO_ID;
    if (node == NO_ID) {
        return error_set(err, ERROR_INVALID, "the topology has no such router");
    }
    const struct topology *after = topology_patch_node(before, node, patch, err);
    topology_release(call->topology);
    call->topology = after;
    return after != NULL;
}

static bool patch_routers(struct call *call, struct error *err)
{
    json_t *patches = NULL;
    if (!json_get_object(call->json, "routers", &patches, err)) {
        return false;
    }
    if (json_object_size(patches) > PATCHES_MAX) {
        return error_set(err, ERROR_INVALID,
                         "routers is past the limit of %d patches; send a whole topology",
                         PATCHES_MAX);
    }
    for (void *at = json_object_iter(patches); at; at = json_object_iter_next(patches, at)) {
        const char *id = json_object_iter_key(at);
        if (!patch_one_router(call, id, json_object_iter_value(at), err)) {
            return error_prefix(err, "routers[\"%.255s\"]: ", id);
        }
    }
    return true;
}

static bool check_restore(const json_t *body, bool dry_run, struct error *err)
{
    uint64_t version = 0;
    if (!json_has(body, "restore")) {
        return true;
    }
    if (!json_get_whole(body, "restore", UINT64_C(1) << 53, &version, err)) {
        return false;
    }
    return (dry_run && version > 0) ||
           error_set(
               err, ERROR_INVALID,
               "restore takes a version from GET /v1/plans, and \"dry_run\": true; to restore "
               "for real, use /v1/plans/{version}/restore");
}

static bool check_fields(const json_t *body, struct error *err)
{
    static const char *const fields[] = {"dry_run", "policy",  "topology",
                                         "routers", "restore", NULL};
    bool dry_run = false;
    json_t *policy = NULL;
    if (!json_only(body, fields, err) || !json_get_bool(body, "dry_run", &dry_run, err) ||
        !json_get_object(body, "policy", &policy, err) || !check_restore(body, dry_run, err)) {
        return false;
    }
    for (const char *const *trial = fields + 1; !dry_run && *trial; trial++) {
        if (json_has(body, *trial)) {
            return error_set(err, ERROR_INVALID,
                             "%s can only be tried with \"dry_run\": true; to change it for real, "
                             "use /v1/%s",
                             *trial, *trial);
        }
    }
    return true;
}

static bool parse_solve(struct http_request *request, struct error *err)
{
    struct call *call = call_of(request);
    return read_json_body(request, JSON_MEMORY_LARGE, err) && check_fields(call->json, err) &&
           read_topology(call, err) && patch_routers(call, err);
}

static bool write_dry_run(struct http_request *request, struct error *err)
{
    (void)err;
    struct call *call = call_of(request);
    struct summary_extras extras = {
        .published = &(bool){false},
        .dry_run = true,
        .placement = true,
        .base = call->state->plan,
    };
    plan_write_summary(&call->out, call->plan, call->state->epoch, &extras);
    return true;
}

static void respond_with_out(struct http_request *request)
{
    respond_json(request, &call_of(request)->out, NULL);
}

static void on_dry_run(void *request, const struct answer *answer)
{
    if (!ensure_success(request, answer)) {
        return;
    }
    struct call *call = call_of(request);
    state_release(call->state);
    call->state = state_retain(answer->state);
    call->plan = plan_retain(answer->plan);
    http_offload(request, endpoints_of(request)->lanes[LANE_DOCUMENTS], write_dry_run,
                 respond_with_out);
}

static void solve(struct http_request *request)
{
    struct call *call = call_of(request);
    if (!json_is_true(json_object_get(call->json, "dry_run"))) {
        controller_solve(controller_of(request), respond_with_summary, request);
        return;
    }
    json_t *policy = json_has(call->json, "policy") ? json_object_get(call->json, "policy") : NULL;
    uint64_t restore = (uint64_t)json_number_value(json_object_get(call->json, "restore"));
    controller_dry_run(controller_of(request), policy, call->topology, restore, on_dry_run,
                       request);
}

void post_solve(struct http_request *request)
{
    if (strspn(request->body.data, " \t\r\n") == request->body.length) {
        solve(request);
    } else if (ensure_caught_up(request)) {
        call_of(request)->state = state_retain(state_of(request));
        parse_body(request, parse_solve, solve);
    }
}
