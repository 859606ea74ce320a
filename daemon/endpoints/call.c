#include "daemon/endpoints/call.h"

#include "api/json/fields.h"
#include "api/json/read.h"
#include "api/plans/documents.h"

enum {
    SMALL_BODY_MAX = 1 << 20
};

static void call_free(void *data)
{
    struct call *call = data;
    state_release(call->state);
    plan_release(call->plan);
    topology_release(call->topology);
    json_decref(call->json);
    report_free(call->report);
    warnings_free(&call->warnings);
    buffer_free(&call->out);
    free(call);
}

struct call *call_of(struct http_request *request)
{
    if (!request->data) {
        request->data = NEW(struct call);
        request->free_data = call_free;
    }
    return request->data;
}

void parse_body(struct http_request *request, http_task *parse, http_handler *parsed)
{
    /* The size of a packed body says nothing of the work. */
    bool packed = strncmp(request->body.data, "\x1f\x8b", 2) == 0;
    bool small = request->body.length <= SMALL_BODY_MAX && !packed;
    struct lane *lane = endpoints_of(request)->lanes[small ? LANE_SMALL_BODIES : LANE_LARGE_BODIES];
    http_offload(request, lane, parse, parsed);
}

struct source *open_body(const struct http_request *request)
{
    return source_from_memory(request->body.data, request->body.length, request->body_max);
}

bool read_json_body(struct http_request *request, size_t memory_limit, struct error *err)
{
    struct source *source = open_body(request);
    json_t *json = call_of(request)->json = json_read(source, memory_limit, err);
    source_close(source);
    return json && json_expect(json, JSON_OBJECT, "the body", err);
}

bool parse_json_object(struct http_request *request, struct error *err)
{
    return read_json_body(request, JSON_MEMORY_SMALL, err);
}

/* If the store is away, the state at hand is the one to serve. */
static void on_caught_up(void *request, const struct answer *answer)
{
    (void)answer;
    http_retry(request);
}

bool ensure_caught_up(struct http_request *request)
{
    if (request->retried || !controller_is_replica(controller_of(request))) {
        return true;
    }
    controller_refresh(controller_of(request), on_caught_up, request);
    return false;
}

uint32_t ensure_router(struct http_request *request)
{
    const struct topology *topology = state_of(request)->topology;
    const char *id = path_argument(request);
    uint32_t node = topology ? topology_find(topology, id, strlen(id)) : NO_ID;
    if (node == NO_ID && ensure_caught_up(request)) {
        http_refuse(request, MHD_HTTP_NOT_FOUND, "there is no router \"%.255s\"; %s", id,
                    topology ? "GET /v1/routers lists those of the topology"
                             : "first PUT a topology to /v1/topology");
    }
    return node;
}

bool ensure_success(struct http_request *request, const struct answer *answer)
{
    if (answer->error) {
        http_fail(request, answer->error);
    }
    return !answer->error;
}

void respond_json(struct http_request *request, struct buffer *body, const char *tag)
{
    struct http_reply *reply = http_reply_new(MHD_HTTP_OK, HTTP_JSON, body);
    if (tag) {
        http_reply_etag(reply, tag);
    }
    http_respond(request, reply);
}

void respond_with_answer(void *data, const struct answer *answer)
{
    if (ensure_success(data, answer)) {
        struct buffer body = {0};
        buffer_append(&body, answer->json->data, answer->json->length);
        respond_json(data, &body, NULL);
    }
}

void respond_with_summary(void *request, const struct answer *answer)
{
    if (ensure_success(request, answer)) {
        struct buffer body = {0};
        plan_write_summary(&body, answer->plan, answer->state->epoch,
                           &(struct summary_extras){.published = &answer->published});
        respond_json(request, &body, NULL);
    }
}
