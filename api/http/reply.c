#include "api/http/reply.h"

#include <jansson.h>
#include <microhttpd.h>
#include <stdio.h>

#include "api/http/etag.h"

static struct http_reply *wrap(unsigned status, const char *type, void *bytes, size_t size,
                               enum MHD_ResponseMemoryMode mode)
{
    struct http_reply *reply = NEW(struct http_reply);
    reply->status = status;
    reply->size = size;
    reply->response = MHD_create_response_from_buffer(size, bytes, mode);
    if (!reply->response) {
        abort(); /* out of memory */
    }
    if (type) {
        http_reply_header(reply, MHD_HTTP_HEADER_CONTENT_TYPE, type);
        http_reply_header(reply, MHD_HTTP_HEADER_X_CONTENT_TYPE_OPTIONS, "nosniff");
        http_reply_header(reply, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache");
    }
    return reply;
}

struct http_reply *http_reply_new(unsigned status, const char *type, struct buffer *body)
{
    size_t size = body->length;
    /* A buffer may have twice the room that it needs, and a reply may be kept for long. */
    char *bytes = mem_resize(buffer_take(body), size + 1, 1);
    return wrap(status, type, bytes, size, MHD_RESPMEM_MUST_FREE);
}

struct http_reply *http_reply_static(const char *type, const void *bytes, size_t size)
{
    return wrap(MHD_HTTP_OK, type, (void *)bytes, size, MHD_RESPMEM_PERSISTENT);
}

struct http_reply *http_reply_empty(unsigned status)
{
    return wrap(status, NULL, NULL, 0, MHD_RESPMEM_PERSISTENT);
}

void http_reply_header(struct http_reply *reply, const char *name, const char *value)
{
    MHD_add_response_header(reply->response, name, value);
}

void http_reply_etag(struct http_reply *reply, const char *tag)
{
    char quoted[ETAG_SIZE + 2];
    snprintf(quoted, sizeof quoted, "\"%s\"", tag);
    http_reply_header(reply, MHD_HTTP_HEADER_ETAG, quoted);
}

void http_reply_charge(struct http_reply *reply, size_t *account)
{
    reply->account = account;
    *account += reply->size;
}

struct http_reply *http_reply_retain(struct http_reply *reply)
{
    refcount_retain(&reply->refs);
    return reply;
}

void http_reply_release(struct http_reply *reply)
{
    if (reply && refcount_release(&reply->refs)) {
        if (reply->account) {
            *reply->account -= reply->size;
        }
        MHD_destroy_response(reply->response);
        free(reply);
    }
}

static int append(const char *bytes, size_t length, void *out)
{
    buffer_append(out, bytes, length);
    return 0;
}

void http_problem_write(struct buffer *out, unsigned status, const char *detail)
{
    json_t *problem =
        json_pack("{ss ss si ss}", "type", "about:blank", "title",
                  MHD_get_reason_phrase_for(status), "status", (int)status, "detail", detail);
    json_dump_callback(problem, append, out, JSON_COMPACT);
    buffer_puts(out, "\n");
    json_decref(problem);
}

struct http_reply *http_problem(unsigned status, const char *detail)
{
    struct buffer body = {0};
    http_problem_write(&body, status, detail);
    struct http_reply *reply = http_reply_new(status, HTTP_PROBLEM_JSON, &body);
    if (status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_SERVICE_UNAVAILABLE) {
        http_reply_header(reply, MHD_HTTP_HEADER_RETRY_AFTER, HTTP_RETRY_AFTER);
    } else if (status == MHD_HTTP_UNAUTHORIZED) {
        http_reply_header(reply, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"placementd\"");
    }
    return reply;
}

unsigned http_status_of(enum error_kind kind)
{
    switch (kind) {
    case ERROR_SYNTAX:
    case ERROR_USAGE:
        return MHD_HTTP_BAD_REQUEST;
    case ERROR_INVALID:
        return MHD_HTTP_UNPROCESSABLE_CONTENT;
    case ERROR_TOO_LARGE:
        return MHD_HTTP_CONTENT_TOO_LARGE;
    case ERROR_NOT_FOUND:
        return MHD_HTTP_NOT_FOUND;
    case ERROR_CONFLICT:
        return MHD_HTTP_CONFLICT;
    case ERROR_UNAVAILABLE:
        return MHD_HTTP_SERVICE_UNAVAILABLE;
    default:
        return MHD_HTTP_INTERNAL_SERVER_ERROR;
    }
}
