/* Users' text on its way into nginx's configuration, where it must stay text. */
#pragma once

#include "solvers/base/buffer.h"

/* How every file that the agent may overwrite begins. */
#define GENERATED_MARK "# Written by placement-agent, which will overwrite it.\n"

enum {
    SYNTAX_WORD_MAX = 4000, /* nginx reads its configuration through a buffer of 4,096 bytes */
    HOST_LENGTH_MAX = 255,
};

/* Appends text for the inside of double quotes. With `value`, the place is one where nginx expands
 * variables. */
void syntax_write_escaped(struct buffer *out, const char *text, bool value);
/* Appends a checked path in quotes, and "/leaf" within them unless that is NULL. */
void syntax_write_path(struct buffer *out, const char *path, const char *leaf);

bool syntax_check_path(const char *path, struct error *err);
/* PORT or ADDRESS:PORT. */
bool syntax_check_listen(const char *address, struct error *err);

/* A web server, from a URL without a path. "host:port" stands for "http://host:port". */
struct server {
    bool tls;
    char host[HOST_LENGTH_MAX + 1]; /* an IPv6 address has its brackets */
    unsigned port;
};

bool server_parse(const char *url, struct server *server, struct error *err);

/* Whether a request can carry the name as its target, byte for byte. */
bool syntax_is_request_target(const char *name);
