#include "api/http/url.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <string.h>
#include <strings.h>

static int hex_value(char digit)
{
    return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

static bool is_escape(const char *text)
{
    return text[0] == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2]);
}

static bool decode(char *text, bool plus_is_space, struct error *err)
{
    char *out = text;
    for (const char *in = text; *in; in++, out++) {
        if (is_escape(in)) {
            *out = (char)(hex_value(in[1]) << 4 | hex_value(in[2]));
            in += 2;
        } else if (*in == '%') {
            return error_set(err, ERROR_SYNTAX,
                             "the URL has a %% without two hex digits; write %% itself as %%25");
        } else {
            *out = (char)(plus_is_space && *in == '+' ? ' ' : *in);
        }
        if (*out == '\0') {
            return error_set(err, ERROR_SYNTAX, "the URL has %%00, which no name or id may hold");
        }
    }
    *out = '\0';
    return true;
}

static bool parse_path(char *path, struct url *url, struct error *err)
{
    while (path) {
        char *segment = strsep(&path, "/");
        if (url->segment_count == URL_SEGMENTS_MAX) {
            return error_set(err, ERROR_NOT_FOUND,
                             "no route has so long a path; write a / within an id as %%2F");
        }
        if (!decode(segment, false, err)) {
            return false;
        }
        url->segments[url->segment_count++] = segment;
    }
    return true;
}

static bool parse_parameter(char *text, struct url *url, struct error *err)
{
    char *name = strsep(&text, "=");
    if (!decode(name, true, err) || (text && !decode(text, true, err))) {
        return false;
    }
    if (url->parameter_count == URL_PARAMETERS_MAX) {
        return error_set(err, ERROR_SYNTAX, "the query has more than the limit of %d parameters",
                         URL_PARAMETERS_MAX);
    }
    url->parameters[url->parameter_count++] = (struct url_parameter){name, text ? text : ""};
    return true;
}

bool url_parse(char *target, struct url *url, struct error *err)
{
    url->segment_count = url->parameter_count = 0;
    if (target[0] != '/') {
        return error_set(err, ERROR_SYNTAX, "the request's target must be a path, starting with /");
    }
    char *query = target + 1;
    if (!parse_path(strsep(&query, "?"), url, err)) {
        return false;
    }
    while (query) {
        char *parameter = strsep(&query, "&");
        if (*parameter && !parse_parameter(parameter, url, err)) {
            return false;
        }
    }
    return true;
}

const char *url_parameter(const struct url *url, const char *name)
{
    for (size_t i = 0; i < url->parameter_count; i++) {
        if (strcmp(url->parameters[i].name, name) == 0) {
            return url->parameters[i].value;
        }
    }
    return NULL;
}

bool url_matches(const struct url *url, const char *pattern)
{
    for (size_t i = 0; i < url->segment_count; i++) {
        if (*pattern++ != '/') {
            return false;
        }
        const char *segment = url->segments[i];
        size_t length = (size_t)(strchrnul(pattern, '/') - pattern);
        bool fits = *pattern == '{' ? *segment != '\0'
                                    : strncmp(segment, pattern, length) == 0 && !segment[length];
        if (!fits) {
            return false;
        }
        pattern += length;
    }
    return *pattern == '\0';
}

static bool is_port_or_end(const char *text)
{
    return *text == '\0' || (*text == ':' && text[1 + strspn(text + 1, "0123456789")] == '\0');
}

bool host_is_loopback(const char *host)
{
    bool bracketed = *host == '[';
    const char *start = host + bracketed;
    size_t length = strcspn(start, bracketed ? "]" : ":");
    char name[INET6_ADDRSTRLEN] = "";
    if (length >= sizeof name || (bracketed && !start[length]) ||
        !is_port_or_end(start + length + bracketed)) {
        return false;
    }
    memcpy(name, start, length);
    if (bracketed) {
        struct in6_addr address;
        return inet_pton(AF_INET6, name, &address) == 1 && IN6_IS_ADDR_LOOPBACK(&address);
    }
    struct in_addr address;
    return strcasecmp(name, "localhost") == 0 ||
           (inet_pton(AF_INET, name, &address) == 1 && ntohl(address.s_addr) >> 24 == 127);
}

bool origin_is_host(const char *origin, const char *host)
{
    const char *authority = strstr(origin, "://");
    return authority && strcasecmp(authority + 3, host) == 0;
}
