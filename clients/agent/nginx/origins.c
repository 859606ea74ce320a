#include "clients/agent/nginx/origins.h"

#include <ctype.h>

#include "api/text/span.h"
#include "clients/agent/nginx/syntax.h"
#include "solvers/base/memory.h"

enum {
    PREFIX_LENGTH_MAX = 900 /* each byte takes four in a pattern */
};

struct origin {
    struct span prefix;
    struct server server;
};

static bool parse(const char *text, struct origin *origin, struct error *err)
{
    const char *equals = strrchr(text, '=');
    origin->prefix = span_between(text, equals ? equals : text);
    if (equals && (text[0] != '/' || origin->prefix.length > PREFIX_LENGTH_MAX)) {
        return error_set(err, ERROR_INVALID,
                         "\"%.*s\" is no prefix; it must start with /, and have %d bytes at most",
                         SPAN_SHOWN(origin->prefix), PREFIX_LENGTH_MAX);
    }
    return server_parse(equals ? equals + 1 : text, &origin->server, err);
}

/* nginx takes the first pattern that matches. */
static int longest_first(const void *a, const void *b)
{
    struct span first = ((const struct origin *)a)->prefix;
    struct span second = ((const struct origin *)b)->prefix;
    return first.length != second.length ? (first.length < second.length ? 1 : -1)
                                         : memcmp(first.text, second.text, first.length);
}

static bool check_prefixes(const struct origin *origins, size_t count, struct error *err)
{
    for (size_t i = 1; i < count; i++) {
        if (span_equals(origins[i - 1].prefix, origins[i].prefix)) {
            return error_set(err, ERROR_INVALID, "two have the prefix \"%.*s\"; keep one",
                             SPAN_SHOWN(origins[i].prefix));
        }
    }
    return (count > 0 && origins[count - 1].prefix.length == 0) ||
           error_set(err, ERROR_INVALID, "give one without a prefix, for all other paths");
}

static void write_key(struct buffer *out, struct span prefix)
{
    buffer_puts(out, prefix.length ? "    \"~^" : "    default");
    for (size_t i = 0; i < prefix.length; i++) {
        unsigned char byte = prefix.text[i];
        buffer_printf(out, isalnum(byte) || byte == '/' ? "%c" : "\\x%02x", byte);
    }
    buffer_puts(out, prefix.length ? "\" " : " ");
}

static void write_all(struct buffer *out, const struct origin *origins, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        buffer_printf(out,
                      "upstream placement_origin%zu {\n    server %s:%u;\n    keepalive 32;\n}\n\n",
                      i, origins[i].server.host, origins[i].server.port);
    }
    buffer_puts(out, "map $request_uri $placement_origin {\n");
    for (size_t i = 0; i < count; i++) {
        write_key(out, origins[i].prefix);
        buffer_printf(out, "http%s://placement_origin%zu;\n", origins[i].server.tls ? "s" : "", i);
    }
    buffer_puts(out, "}\n\nmap $request_uri $placement_host {\n");
    for (size_t i = 0; i < count; i++) {
        const struct server *server = &origins[i].server;
        write_key(out, origins[i].prefix);
        bool usual_port = server->port == (server->tls ? 443 : 80);
        buffer_printf(out, usual_port ? "\"%s\";\n" : "\"%s:%u\";\n", server->host, server->port);
    }
    buffer_puts(out, "}\n");
}

bool origins_write(struct buffer *out, const char *const *origins, bool *tls, struct error *err)
{
    size_t count = 0;
    while (origins[count]) {
        count++;
    }
    struct origin *parsed = NEW_ARRAY(struct origin, count);
    bool ok = true;
    *tls = false;
    for (size_t i = 0; ok && i < count; i++) {
        ok = parse(origins[i], &parsed[i], err);
        *tls |= parsed[i].server.tls;
    }
    if (ok) {
        qsort(parsed, count, sizeof *parsed, longest_first);
        ok = check_prefixes(parsed, count, err);
    }
    if (ok) {
        write_all(out, parsed, count);
    }
    free(parsed);
    return ok;
}
