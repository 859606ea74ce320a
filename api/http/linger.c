/*
 * Closing a socket that has unread input resets it, and a client that sends its whole body before
 * it reads would see a broken pipe in place of our refusal. So such a socket stays open a little
 * longer, and what arrives is thrown away.
 */
#include <errno.h>
#include <fcntl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "api/http/internal.h"

enum {
    LINGER_MS = 10000,
    DISCARD_SIZE = 1 << 18,
};

struct lingerer {
    struct http_server *server;
    uv_poll_t input;
    int fd;
    uint64_t due_ms;
    LIST_ENTRY(lingerer) link;
};

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void linger_end(struct lingerer *linger)
{
    LIST_REMOVE(linger, link);
    linger->server->linger_count--;
    uv_close((uv_handle_t *)&linger->input, on_closed);
    close(linger->fd);
}

static void on_input(uv_poll_t *input, int status, int events)
{
    (void)events;
    struct lingerer *linger = input->data;
    char discarded[DISCARD_SIZE];
    ssize_t count = recv(linger->fd, discarded, sizeof discarded, 0);
    if (status < 0 || count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        linger_end(linger);
    }
}

void linger_start(struct http_server *server, int fd)
{
    int copy = server->linger_count < LINGERS_MAX ? fcntl(fd, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy < 0) {
        return;
    }
    struct lingerer *linger = NEW(struct lingerer);
    if (uv_poll_init(server->loop, &linger->input, copy) != 0) {
        close(copy);
        free(linger);
        return;
    }
    shutdown(copy, SHUT_WR);
    linger->server = server;
    linger->fd = copy;
    linger->due_ms = uv_now(server->loop) + LINGER_MS;
    linger->input.data = linger;
    uv_poll_start(&linger->input, UV_READABLE, on_input);
    LIST_INSERT_HEAD(&server->lingers, linger, link);
    server->linger_count++;
}

void lingers_end(struct http_server *server, uint64_t due_by_ms)
{
    struct lingerer *next;
    for (struct lingerer *linger = LIST_FIRST(&server->lingers); linger; linger = next) {
        next = LIST_NEXT(linger, link);
        if (linger->due_ms <= due_by_ms) {
            linger_end(linger);
        }
    }
}
