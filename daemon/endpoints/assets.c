/* The dashboard and the API's description. They hold no data, so they need no token. */
#include "api/http/etag.h"
#include "daemon/endpoints/call.h"
#include "daemon/endpoints/embedded.h"
#include "daemon/endpoints/routes.h"

/* Nothing from elsewhere, and nothing inline: a name that slipped into the page cannot run. */
static const char content_security_policy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'";

static const char *media_type(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".mjs", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
        {".woff2", "font/woff2"},
        {".json", HTTP_JSON},
        {".yaml", "application/yaml"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < LENGTH_OF(types); i++) {
        if (strcmp(extension, types[i][0]) == 0) {
            return types[i][1];
        }
    }
    return "application/octet-stream";
}

static bool client_has(const struct http_request *request, const char *tag)
{
    const char *tags = http_header(request, MHD_HTTP_HEADER_IF_NONE_MATCH);
    char shown[ETAG_SIZE];
    while (etag_next(&tags, shown)) {
        if (strcmp(shown, tag) == 0) {
            return true;
        }
    }
    return false;
}

static void serve(struct http_request *request, const char *name)
{
    const struct embedded_file *file = embedded_files;
    while (file->name && strcmp(file->name, name) != 0) {
        file++;
    }
    if (!file->name) {
        http_refuse(request, MHD_HTTP_NOT_FOUND, "the dashboard has no file \"%.100s\"", name);
    } else if (client_has(request, file->tag)) {
        http_respond_not_modified(request, file->tag);
    } else {
        struct http_reply *reply = http_reply_static(media_type(name), file->bytes, file->size);
        http_reply_etag(reply, file->tag);
        http_reply_header(reply, "Content-Security-Policy", content_security_policy);
        http_reply_header(reply, "Referrer-Policy", "no-referrer");
        http_respond(request, reply);
    }
}

void get_dashboard(struct http_request *request)
{
    serve(request, "index.html");
}

void get_asset(struct http_request *request)
{
    serve(request, request->url.segments[1]);
}

void get_description(struct http_request *request)
{
    serve(request, "openapi.yaml");
}
