#include "api/http/listener.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "api/http/url.h"
#include "solvers/base/memory.h"

enum {
    BACKLOG = 65535 /* all routers return at once after a restart; the kernel has the last word */
};

static bool is_port(const char *text)
{
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && text[digits] == '\0' && strtol(text, NULL, 10) <= UINT16_MAX;
}

static bool resolve(const char *host, const char *port, struct listen_address *address,
                    struct error *err)
{
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found;
    int status = getaddrinfo(host, port, &hints, &found);
    if (status != 0) {
        return error_set(err, ERROR_USAGE, "cannot listen on %s: %s", host, gai_strerror(status));
    }
    /* Of a name with both kinds of address, such as localhost, every client can reach IPv4. */
    const struct addrinfo *chosen = found;
    for (const struct addrinfo *other = found->ai_next; other && chosen->ai_family != AF_INET;
         other = other->ai_next) {
        chosen = other->ai_family == AF_INET ? other : chosen;
    }
    address->length = chosen->ai_addrlen;
    memcpy(&address->socket, chosen->ai_addr, chosen->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

bool listen_address_parse(const char *text, struct listen_address *address, struct error *err)
{
    const char *colon = strrchr(text, ':');
    if (!colon || !is_port(colon + 1)) {
        return error_set(err, ERROR_USAGE,
                         "cannot listen on \"%s\": write HOST:PORT, such as 127.0.0.1:7430", text);
    }
    size_t length = (size_t)(colon - text);
    size_t brackets = length >= 2 && text[0] == '[' && colon[-1] == ']';
    char *host = mem_text(text + brackets, length - 2 * brackets);
    bool resolved = resolve(*host ? host : "0.0.0.0", colon + 1, address, err);
    free(host);
    return resolved;
}

void listen_address_format(const struct listen_address *address,
                           char text[LISTEN_ADDRESS_TEXT_SIZE])
{
    char host[LISTEN_ADDRESS_TEXT_SIZE] = "?";
    char port[8] = "?";
    getnameinfo((const struct sockaddr *)&address->socket, address->length, host, sizeof host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(text, LISTEN_ADDRESS_TEXT_SIZE, strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
}

bool listen_address_is_loopback(const struct listen_address *address)
{
    char text[LISTEN_ADDRESS_TEXT_SIZE];
    listen_address_format(address, text);
    return host_is_loopback(text);
}

int listener_open(struct listen_address *address, struct error *err)
{
    struct sockaddr *name = (struct sockaddr *)&address->socket;
    int on = 1;
    int fd = socket(name->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(fd, name, address->length) == 0 && listen(fd, BACKLOG) == 0 &&
        getsockname(fd, name, &address->length) == 0) {
        return fd;
    }
    const char *cause = strerror(errno);
    char text[LISTEN_ADDRESS_TEXT_SIZE];
    listen_address_format(address, text);
    error_format(err, ERROR_SYSTEM, "cannot listen on %s: %s; choose another address with --listen",
                 text, cause);
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}
