/*
 * The life of one request. libmicrohttpd calls exchange_advance() after the headers, for each part
 * of the body, and after the body. A handler that has not answered by the end of that last call
 * leaves the connection suspended; its answer resumes it, which brings one more call.
 *
 * A reply queued in the first call closes the connection. That is right for refusing a body
 * unread, and slow for everything else, so all other replies wait for the last call.
 */
#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "api/http/internal.h"

enum {
    SMALL_BODY = 1 << 20
};

const char *http_header(const struct http_request *request, const char *name)
{
    return MHD_lookup_connection_value(exchange_of(request)->connection->handle, MHD_HEADER_KIND,
                                       name);
}

void http_respond(struct http_request *request, struct http_reply *reply)
{
    struct exchange *exchange = exchange_of(request);
    assert(exchange->phase != PHASE_ANSWERED);
    exchange->phase = PHASE_ANSWERED;
    exchange->reply = reply;
    hold_end(exchange);
    if (exchange->suspended) {
        exchange->suspended = false;
        exchange->server->suspended--;
        MHD_resume_connection(exchange->connection->handle);
        server_run_soon(exchange->server);
    }
}

void http_refuse(struct http_request *request, unsigned status, const char *format, ...)
{
    struct error err;
    char detail[sizeof err.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    error_format(&err, ERROR_INVALID, "%s", detail); /* makes it valid UTF-8 */
    http_respond(request, http_problem(status, err.message));
}

void http_fail(struct http_request *request, const struct error *err)
{
    http_respond(request, http_problem(http_status_of(err->kind), err->message));
}

void http_respond_not_modified(struct http_request *request, const char *tag)
{
    struct http_reply *reply = http_reply_empty(MHD_HTTP_NOT_MODIFIED);
    http_reply_etag(reply, tag);
    http_respond(request, reply);
}

struct offload {
    struct lane_job job; /* first, so that each leads to the other */
    struct http_request *request;
    http_task *work;
    http_handler *done;
    bool succeeded;
    struct error err;
};

static void offload_work(struct lane_job *job)
{
    struct offload *offload = (struct offload *)job;
    offload->succeeded = offload->work(offload->request, &offload->err);
}

static void offload_done(struct lane_job *job)
{
    struct offload *offload = (struct offload *)job;
    if (job->cancelled) {
        http_refuse(offload->request, MHD_HTTP_SERVICE_UNAVAILABLE, HTTP_STOPPING);
    } else if (offload->succeeded) {
        offload->done(offload->request);
    } else {
        http_fail(offload->request, &offload->err);
    }
    free(offload);
}

void http_offload(struct http_request *request, struct lane *lane, http_task *work,
                  http_handler *done)
{
    struct offload *offload = NEW(struct offload);
    offload->job = (struct lane_job){.work = offload_work, .done = offload_done};
    offload->request = request;
    offload->work = work;
    offload->done = done;
    lane_submit(lane, &offload->job);
}

void http_retry(struct http_request *request)
{
    request->retried = true;
    exchange_handle(exchange_of(request));
}

/* Makes room for a body of `size` bytes in all. Returns 0, or the status to refuse it with. */
static unsigned reserve_body(struct exchange *exchange, uint64_t size, struct error *err)
{
    size_t most = exchange->route->body_max;
    if (size > most) {
        error_format(err, ERROR_TOO_LARGE, "the body is past this route's limit of %zu bytes; %s",
                     most, most ? "send less at a time" : "send none");
        return MHD_HTTP_CONTENT_TOO_LARGE;
    }
    if (size <= exchange->reserved) {
        return 0;
    }
    /* The last quarter is for small bodies, so that bulk uploads cannot shut the routers out. */
    size_t limit = exchange->server->settings.limits.bodies;
    size_t *in_use = &exchange->server->statistics.body_bytes;
    if (*in_use - exchange->reserved + size > (size > SMALL_BODY ? limit / 4 * 3 : limit)) {
        error_format(err, ERROR_UNAVAILABLE,
                     "the bodies of all requests in progress are at their limit of %zu bytes; try "
                     "again shortly",
                     limit);
        return MHD_HTTP_TOO_MANY_REQUESTS;
    }
    *in_use += size - exchange->reserved;
    exchange->reserved = size;
    return 0;
}

static void release_body(struct exchange *exchange)
{
    buffer_free(&exchange->request.body);
    exchange->server->statistics.body_bytes -= exchange->reserved;
    exchange->reserved = 0;
}

static enum MHD_Result send_reply(struct exchange *exchange)
{
    release_body(exchange);
    struct http_reply *reply = exchange->reply;
    exchange->phase = PHASE_ANSWERED;
    exchange->server->statistics.replies[reply->status]++;
    return MHD_queue_response(exchange->connection->handle, reply->status, reply->response);
}

static struct http_reply *admit(struct exchange *exchange, const char *method, uint64_t declared)
{
    struct error err;
    if (exchange->connection->excess) {
        error_format(&err, ERROR_UNAVAILABLE,
                     "the daemon is at its limit of %u connections; try again shortly",
                     exchange->server->statistics.connections_max);
        return http_problem(MHD_HTTP_SERVICE_UNAVAILABLE, err.message);
    }
    struct http_reply *refused = admission_route(exchange, method);
    if (refused) {
        return refused;
    }
    unsigned status = reserve_body(exchange, declared, &err);
    return status ? http_problem(status, err.message) : NULL;
}

static enum MHD_Result take_head(struct exchange *exchange, const char *method)
{
    struct http_request *request = &exchange->request;
    const char *length = http_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
    uint64_t declared = length ? strtoull(length, NULL, 10) : 0;
    exchange->phase = PHASE_BODY;
    exchange->heard_ms = exchange->connection->since_ms = uv_now(exchange->server->loop);
    exchange->reply = admit(exchange, method, declared);
    if (!exchange->reply) {
        request->body_max = exchange->route->body_max;
        buffer_reserve(&request->body, declared)[0] = '\0';
        return MHD_YES;
    }
    exchange->connection->unread =
        declared > 0 || http_header(request, MHD_HTTP_HEADER_TRANSFER_ENCODING);
    bool closing = exchange->connection->unread || exchange->connection->excess;
    return closing ? send_reply(exchange) : MHD_YES;
}

static enum MHD_Result take_body(struct exchange *exchange, const char *bytes, size_t *length)
{
    struct buffer *body = &exchange->request.body;
    struct error err;
    unsigned status = reserve_body(exchange, body->length + *length, &err);
    if (status) {
        connection_interrupt(exchange->connection, status, err.message);
        exchange->connection->unread = true;
        return MHD_NO;
    }
    buffer_append(body, bytes, *length);
    *length = 0;
    exchange->heard_ms = uv_now(exchange->server->loop);
    return MHD_YES;
}

void exchange_handle(struct exchange *exchange)
{
    /* A token may have been withdrawn while its request was held. */
    struct http_reply *refused =
        exchange->phase == PHASE_HELD ? admission_check_caller(exchange) : NULL;
    exchange->phase = PHASE_HANDLING;
    if (refused) {
        http_respond(&exchange->request, refused);
    } else if (exchange->server->stopped) {
        http_refuse(&exchange->request, MHD_HTTP_SERVICE_UNAVAILABLE, HTTP_STOPPING);
    } else {
        exchange->route->handle(&exchange->request);
    }
}

void *exchange_open(void *server, const char *target, struct MHD_Connection *handle)
{
    size_t size = target ? strlen(target) + 1 : 1;
    struct exchange *exchange = mem_alloc(1, sizeof *exchange + size);
    memcpy(exchange->target, target ? target : "", size);
    exchange->server = server;
    exchange->server->exchanges++;
    exchange->request.context = exchange->server->settings.context;
    exchange->connection =
        MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    exchange->connection->exchange = exchange;
    exchange->connection->since_ms = uv_now(exchange->server->loop);
    return exchange;
}

enum MHD_Result exchange_advance(void *server, struct MHD_Connection *handle, const char *path,
                                 const char *method, const char *version, const char *bytes,
                                 size_t *length, void **slot)
{
    (void)server, (void)path, (void)version;
    struct exchange *exchange = *slot;
    if (exchange->connection->cut) {
        return MHD_NO;
    }
    if (exchange->phase == PHASE_HEAD) {
        return take_head(exchange, method);
    }
    if (*length > 0) {
        return take_body(exchange, bytes, length);
    }
    if (!exchange->reply) {
        exchange_handle(exchange);
    }
    if (exchange->reply) {
        return send_reply(exchange);
    }
    exchange->suspended = true;
    exchange->server->suspended++;
    MHD_suspend_connection(handle);
    return MHD_YES;
}

void exchange_close(void *server, struct MHD_Connection *handle, void **slot,
                    enum MHD_RequestTerminationCode code)
{
    (void)server, (void)handle, (void)code;
    struct exchange *exchange = *slot;
    if (!exchange) {
        return;
    }
    assert(!exchange->suspended);
    struct connection *connection = exchange->connection;
    connection->exchange = NULL;
    connection->used = true;
    connection->since_ms = uv_now(exchange->server->loop);
    exchange->server->exchanges--;
    if (exchange->request.free_data) {
        exchange->request.free_data(exchange->request.data);
    }
    release_body(exchange);
    http_reply_release(exchange->reply);
    free(exchange);
    *slot = NULL;
}
