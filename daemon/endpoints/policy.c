#include "api/plans/policy_json.h"
#include "daemon/endpoints/editions.h"
#include "daemon/endpoints/query.h"
#include "daemon/endpoints/routes.h"

static void respond_policy(struct http_request *request, const struct state *state, bool only_set)
{
    struct buffer body = {0};
    (only_set ? policy_write_given : policy_write)(&body, state->policy);
    respond_edition(request, &body, policy_edition(state));
}

void get_policy(struct http_request *request)
{
    bool defaults = true;
    if (query_flag(request, "defaults", &defaults) && ensure_caught_up(request) &&
        ensure_news(request, policy_edition(state_of(request)))) {
        respond_policy(request, state_of(request), !defaults);
    }
}

static void on_patched(void *request, const struct answer *answer)
{
    if (ensure_changed(request, answer)) {
        respond_policy(request, answer->state, false);
    }
}

static void apply_patch(struct http_request *request)
{
    uint64_t revision;
    if (ensure_precondition(request, policy_edition(state_of(request)), &revision)) {
        controller_patch_policy(controller_of(request), call_of(request)->json, revision,
                                on_patched, request);
    }
}

void patch_policy(struct http_request *request)
{
    parse_body(request, parse_json_object, apply_patch);
}
