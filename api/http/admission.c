/*
 * Whether a request gets in, and to which route, judged by its headers alone.
 *
 * With tokens, the token decides: a browser never adds one by itself. Without them, whoever can
 * reach the port is an admin, and that includes any web page open in a browser on this machine.
 * Such a page gives itself away by Origin or, if it has pointed its own DNS name here, by Host.
 */
#include <string.h>
#include <strings.h>

#include "api/http/internal.h"

static struct http_reply *refusal(unsigned status, const char *format, const char *text)
{
    struct error err;
    error_format(&err, ERROR_INVALID, format, text);
    return http_problem(status, err.message);
}

static struct http_reply *check_browser(const struct exchange *exchange)
{
    const char *host = http_header(&exchange->request, MHD_HTTP_HEADER_HOST);
    const char *origin = http_header(&exchange->request, MHD_HTTP_HEADER_ORIGIN);
    if (host && !exchange->server->settings.allow_anonymous && !host_is_loopback(host)) {
        return refusal(MHD_HTTP_FORBIDDEN,
                       "without tokens, Host must be localhost or a loopback address, not "
                       "\"%.100s\"; to serve other names, give the daemon --token-file",
                       host);
    }
    if (origin && !(host && origin_is_host(origin, host))) {
        return refusal(MHD_HTTP_FORBIDDEN,
                       "Origin is \"%.100s\", and a web page from elsewhere may not use this API",
                       origin);
    }
    return NULL;
}

const struct grant *http_caller(const struct http_request *request)
{
    static const char scheme[] = "Bearer ";
    const struct tokens *tokens = exchange_of(request)->server->tokens;
    const char *header = tokens ? http_header(request, MHD_HTTP_HEADER_AUTHORIZATION) : NULL;
    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0) {
        return NULL;
    }
    const char *token = header + strlen(scheme);
    token += strspn(token, " ");
    return tokens_find(tokens, token, strcspn(token, " \t"));
}

static bool path_names_router(const struct exchange *exchange, const char *router)
{
    size_t segment = 0;
    for (const char *at = exchange->route->path + 1; *at != '{'; at++) {
        segment += *at == '/';
    }
    return strcmp(exchange->request.url.segments[segment], router) == 0;
}

static bool grant_allows(const struct grant *grant, const struct exchange *exchange)
{
    enum http_access access = exchange->route->access;
    if (grant->role == ROLE_ADMIN) {
        return true;
    }
    if (grant->role == ROLE_READ_ONLY) {
        return access == ACCESS_READ || access == ACCESS_ROUTER_READ;
    }
    return (access == ACCESS_ROUTER_READ || access == ACCESS_ROUTER_WRITE) &&
           path_names_router(exchange, grant->router);
}

struct http_reply *admission_check_caller(const struct exchange *exchange)
{
    if (!exchange->server->tokens) {
        return check_browser(exchange);
    }
    if (exchange->route->access == ACCESS_PUBLIC) {
        return NULL;
    }
    const struct grant *grant = http_caller(&exchange->request);
    if (!grant) {
        return http_problem(MHD_HTTP_UNAUTHORIZED,
                            "this needs the header `Authorization: Bearer TOKEN`, with a token "
                            "from the daemon's token file");
    }
    if (grant_allows(grant, exchange)) {
        return NULL;
    }
    if (grant->role == ROLE_ROUTER) {
        return refusal(MHD_HTTP_FORBIDDEN,
                       "this token may only report and poll as the router \"%s\"", grant->router);
    }
    return http_problem(MHD_HTTP_FORBIDDEN, "this token is read-only; use an admin's");
}

static bool is_word_of(const char *word, const char *list)
{
    while (*list) {
        size_t length = strcspn(list, " ");
        if (strncmp(word, list, length) == 0 && word[length] == '\0') {
            return true;
        }
        list += length + (list[length] == ' ');
    }
    return false;
}

static struct http_reply *check_parameters(const struct url *url, const char *known)
{
    for (size_t i = 0; i < url->parameter_count; i++) {
        if (!is_word_of(url->parameters[i].name, known)) {
            struct error err;
            error_format(&err, ERROR_SYNTAX,
                         "unknown query parameter \"%.100s\"; this route takes: %s",
                         url->parameters[i].name, *known ? known : "none");
            return http_problem(MHD_HTTP_BAD_REQUEST, err.message);
        }
    }
    return NULL;
}

static bool is_get(const struct http_route *route)
{
    return strcmp(route->method, "GET") == 0;
}

static struct http_reply *refuse_unrouted(const struct http_settings *settings,
                                          const struct url *url)
{
    struct buffer allowed = {0};
    for (size_t i = 0; i < settings->route_count; i++) {
        const struct http_route *route = &settings->routes[i];
        if (url_matches(url, route->path)) {
            buffer_printf(&allowed, "%s%s", allowed.length ? ", " : "",
                          is_get(route) ? "GET, HEAD" : route->method);
        }
    }
    if (allowed.length == 0) {
        return http_problem(MHD_HTTP_NOT_FOUND, "no route has this path; /openapi.yaml lists them");
    }
    struct http_reply *reply =
        refusal(MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes only %s", allowed.data);
    http_reply_header(reply, MHD_HTTP_HEADER_ALLOW, allowed.data);
    buffer_free(&allowed);
    return reply;
}

static const struct http_route *find_route(const struct http_settings *settings,
                                           const struct url *url, const char *method)
{
    method = strcmp(method, "HEAD") == 0 ? "GET" : method;
    for (size_t i = 0; i < settings->route_count; i++) {
        const struct http_route *route = &settings->routes[i];
        if (strcmp(route->method, method) == 0 && url_matches(url, route->path)) {
            return route;
        }
    }
    return NULL;
}

struct http_reply *admission_route(struct exchange *exchange, const char *method)
{
    const struct http_settings *settings = &exchange->server->settings;
    struct url *url = &exchange->request.url;
    struct error err;
    if (!url_parse(exchange->target, url, &err)) {
        return http_problem(http_status_of(err.kind), err.message);
    }
    const struct http_route *route = exchange->route = find_route(settings, url, method);
    if (!route) {
        return refuse_unrouted(settings, url);
    }
    struct http_reply *refused = admission_check_caller(exchange);
    if (refused || is_get(route)) {
        return refused;
    }
    return check_parameters(url, route->parameters ? route->parameters : "");
}
