#include "clients/agent/nginx/syntax.h"

#include <stdlib.h>
#include <string.h>

#include "solvers/base/utf8.h"

#define LABEL "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"

enum {
    PATH_LENGTH_MAX = 1024
};

void syntax_write_escaped(struct buffer *out, const char *text, bool value)
{
    for (;; text++) {
        size_t plain = strcspn(text, value ? "\\\"$" : "\\\"");
        buffer_append(out, text, plain);
        text += plain;
        if (!*text) {
            return;
        }
        buffer_puts(out, *text == '$' ? "${placement_dollar}" : *text == '"' ? "\\\"" : "\\\\");
    }
}

void syntax_write_path(struct buffer *out, const char *path, const char *leaf)
{
    buffer_puts(out, "\"");
    syntax_write_escaped(out, path, false);
    buffer_printf(out, "%s%s\"", leaf ? "/" : "", leaf ? leaf : "");
}

bool syntax_check_path(const char *path, struct error *err)
{
    size_t length = strlen(path);
    return (path[0] == '/' && length <= PATH_LENGTH_MAX && utf8_is_printable(path, length) &&
            !strpbrk(path, "$*?[")) ||
           error_set(err, ERROR_INVALID,
                     "nginx would misread the path \"%.200s\"; choose one without $, *, ?, [ and "
                     "control characters",
                     path);
}

/* The length of the host name or address that starts `text`. */
static size_t host_length(const char *text)
{
    if (text[0] != '[') {
        return strspn(text, LABEL);
    }
    size_t inside = strspn(text + 1, "0123456789abcdefABCDEF:.");
    return inside > 0 && text[1 + inside] == ']' ? inside + 2 : 0;
}

/* Moves past a port, and returns it; 0 if there is none. */
static unsigned take_port(const char **at)
{
    size_t digits = strspn(*at, "0123456789");
    unsigned long port = digits > 0 && digits <= 5 ? strtoul(*at, NULL, 10) : 0;
    *at += digits;
    return port <= 65535 ? (unsigned)port : 0;
}

bool syntax_check_listen(const char *address, struct error *err)
{
    size_t host = address[0] == '*' ? 1 : host_length(address);
    const char *at = host > 0 && address[host] == ':' ? address + host + 1 : address;
    return (host <= HOST_LENGTH_MAX && take_port(&at) > 0 && !*at) ||
           error_set(err, ERROR_INVALID, "\"%s\" is neither a port nor ADDRESS:PORT", address);
}

bool server_parse(const char *url, struct server *server, struct error *err)
{
    *server = (struct server){.tls = strncasecmp(url, "https://", 8) == 0};
    const char *host = url + (server->tls ? 8 : strncasecmp(url, "http://", 7) == 0 ? 7 : 0);
    size_t length = host_length(host);
    const char *at = host + length;
    server->port = server->tls ? 443 : 80;
    if (*at == ':') {
        at++;
        server->port = take_port(&at);
    }
    if (length == 0 || length > HOST_LENGTH_MAX || server->port == 0 || at[*at == '/']) {
        return error_set(err, ERROR_INVALID,
                         "\"%.200s\" is not a server's URL; write it like http://host:8080, "
                         "without a path",
                         url);
    }
    memcpy(server->host, host, length);
    return true;
}

bool syntax_is_request_target(const char *name)
{
    return name[0] == '/' && !strchr(name, ' ');
}
