#include "api/formats/report.h"

#include "api/json/members.h"
#include "daemon/endpoints/call.h"
#include "daemon/endpoints/routes.h"
#include "solvers/base/hash.h"
#include "solvers/base/utf8.h"

/* Where the body and the query both give a field, the query's holds: a sender can then bring
 * `age_s` up to date at each retry, and still send the same body under the same key. */
static bool take_from_query(const struct url *url, const char *name, double *field,
                            struct error *err)
{
    const char *text = url_parameter(url, name);
    return !text || number_parse(span_of(text), DECIMAL_USUAL, field, err) ||
           error_prefix(err, "the query's %s: ", name);
}

static bool apply_query(const struct url *url, struct report *report, struct error *err)
{
    report->reactive.has_hits |= url_parameter(url, "dynamic_hits") != NULL;
    return take_from_query(url, "seconds", &report->seconds, err) &&
           take_from_query(url, "age_s", &report->age_s, err) &&
           take_from_query(url, "dynamic_hits", &report->reactive.hits, err);
}

static bool parse_report(struct http_request *request, struct error *err)
{
    struct call *call = call_of(request);
    struct buffer *body = &request->body;
    const char *router = call->idempotency.router;
    if (call->idempotency.key) {
        call->idempotency.digest = hash_bytes(body->data, body->length, 0);
    }
    struct source *source = open_body(request);
    call->report = router ? report_read(source, router, &call->warnings, err)
                          : report_read_bulk(source, call->topology, &call->warnings, err);
    source_close(source);
    buffer_free(body);
    if (!call->report && !router && err->kind == ERROR_SYNTAX) {
        err->kind = ERROR_INVALID; /* any bad line of a demand file gets the same status */
    }
    return call->report && apply_query(&request->url, call->report, err) &&
           report_check(call->report, err);
}

static void on_durable(void *request, const struct answer *answer)
{
    if (!ensure_success(request, answer)) {
        return;
    }
    struct call *call = call_of(request);
    buffer_puts(&call->out, "{");
    put_whole(&call->out, "entries", call->entries);
    put_bool(&call->out, "repeated", answer->repeated);
    put_warnings(&call->out, &call->warnings);
    buffer_puts(&call->out, "}\n");
    respond_json(request, &call->out, NULL);
}

static void submit_report(struct http_request *request)
{
    struct call *call = call_of(request);
    struct report *report = call->report;
    call->report = NULL;
    call->entries = report->entries.count;
    controller_report(controller_of(request), report,
                      call->idempotency.key ? &call->idempotency : NULL, on_durable, request);
}

/* `router` is NULL for a bulk report. */
static void accept_report(struct http_request *request, const char *router)
{
    const char *key = http_header(request, "Idempotency-Key");
    size_t length = key ? strlen(key) : 0;
    if (key &&
        (length == 0 || length > IDEMPOTENCY_KEY_LENGTH_MAX || !utf8_is_printable(key, length))) {
        http_refuse(request, MHD_HTTP_UNPROCESSABLE_CONTENT,
                    "Idempotency-Key must be printable text, within the limit of 1 to %d bytes",
                    IDEMPOTENCY_KEY_LENGTH_MAX);
        return;
    }
    call_of(request)->idempotency = (struct idempotency){.router = router, .key = key};
    parse_body(request, parse_report, submit_report);
}

void post_report(struct http_request *request)
{
    if (ensure_router(request) != NO_ID) {
        accept_report(request, path_argument(request));
    }
}

void post_bulk_report(struct http_request *request)
{
    if (!ensure_caught_up(request)) {
        return;
    }
    const struct topology *topology = state_of(request)->topology;
    if (!topology) {
        http_refuse(request, MHD_HTTP_CONFLICT,
                    "there are no routers to report for; first PUT a topology to /v1/topology");
        return;
    }
    call_of(request)->topology = topology_retain(topology);
    accept_report(request, NULL);
}
