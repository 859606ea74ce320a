#include "clients/placectl/remote/request.h"

#include "api/client/transport.h"
#include "api/json/read.h"
#include "api/json/write.h"
#include "clients/placectl/output.h"
#include "clients/placectl/remote/plan_views.h"

#define DEFAULT_URL "http://127.0.0.1:7430"

/* A change may wait for a round, whose time limit only the daemon knows. */
#define CHANGE_WAIT_S 3600

const struct flag daemon_flags[] = {
    {"url", FLAG_TEXT,
     "the daemon; replicas are tried in turn. By default $PLACECTL_URL, or " DEFAULT_URL, "URL",
     .repeatable = true},
    {"token", FLAG_TEXT,
     "a bearer token. Other users can read a command line, so prefer $PLACECTL_TOKEN", "TOKEN"},
    {"token-file", FLAG_FILE, "a file that holds the token; by default $PLACECTL_TOKEN_FILE"},
    {"ca-file", FLAG_FILE,
     "the authority to trust in place of the system's; by default $PLACECTL_CA_FILE"},
    {0},
};

const struct flag dry_run_flags[] = {
    {"dry-run", FLAG_SWITCH, "show what it would do, and change nothing"},
    {0},
};

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static struct transport *connect_to_daemon(const struct args *args, struct error *err)
{
    const char *url = variable("PLACECTL_URL");
    const char *const by_default[] = {url ? url : DEFAULT_URL, NULL};
    struct transport_config config = {
        .urls = args_given(args, "url") ? args_list(args, "url", NULL) : by_default,
        .token = args_text(args, "token"),
        .token_file = args_text(args, "token-file"),
        .ca_file =
            args_given(args, "ca-file") ? args_text(args, "ca-file") : variable("PLACECTL_CA_FILE"),
    };
    if (!config.token && !config.token_file) {
        config.token = variable("PLACECTL_TOKEN");
        config.token_file = config.token ? NULL : variable("PLACECTL_TOKEN_FILE");
    }
    return transport_new(&config, err);
}

static void write_path(struct buffer *out, const struct request *request)
{
    const char *rest = request->path;
    const char *const *part = request->parts;
    for (const char *gap; (gap = strstr(rest, "{}")); rest = gap + strlen("{}")) {
        buffer_append(out, rest, (size_t)(gap - rest));
        url_write_escaped(out, *part++);
    }
    buffer_puts(out, rest);
}

json_t *request_send(const struct args *args, struct request request, struct error *err)
{
    struct buffer path = {0};
    struct buffer body = {0};
    write_path(&path, &request);
    if (request.body) {
        json_write(&body, request.body);
        json_decref(request.body);
    }
    struct call call = {request.method,
                        path.data,
                        body.data,
                        body.length,
                        .if_match = request.if_match,
                        .wait_s = request.method ? CHANGE_WAIT_S : 0};
    struct transport *transport = connect_to_daemon(args, err);
    struct reply reply = {0};
    json_t *document = NULL;
    if (transport && transport_call(transport, &call, &reply, err)) {
        document = json_parse(reply.body.data, reply.body.length, SIZE_MAX, err);
        if (!document) {
            error_prepend(err, "the reply is not a daemon's; check --url: ");
        } else if (request.etag) {
            *request.etag = mem_string(reply.etag);
        }
    }
    reply_free(&reply);
    transport_free(transport);
    buffer_free(&path);
    buffer_free(&body);
    return document;
}

bool reply_show(const struct args *args, json_t *document, view *show)
{
    if (!document) {
        return false;
    }
    if (!show || args_switch(args, "json")) {
        struct buffer out = {0};
        json_write_pretty(&out, document);
        print_buffer(&out);
    } else {
        print_warnings_of(document);
        show(document);
    }
    json_decref(document);
    return true;
}

bool request_show(const struct args *args, struct request request, view *show, struct error *err)
{
    return reply_show(args, request_send(args, request, err), show);
}

bool request_preview(const struct args *args, const char *what, json_t *change, struct error *err)
{
    json_t *body = json_pack("{s:b, s:o}", "dry_run", true, what, change);
    return request_show(args, (struct request){"POST", "/v1/solve", .body = body}, show_plan, err);
}
