/*
 * Connections, and the deadlines for slow senders. libmicrohttpd's own time-out starts again with
 * every byte, so by itself it would let a trickle keep a connection and its memory for ever.
 */
#include <stdio.h>
#include <sys/socket.h>

#include "api/http/internal.h"

int connection_fd(const struct connection *connection)
{
    return MHD_get_connection_info(connection->handle, MHD_CONNECTION_INFO_CONNECTION_FD)
        ->connect_fd;
}

static gnutls_session_t tls_session(const struct connection *connection)
{
    return MHD_get_connection_info(connection->handle, MHD_CONNECTION_INFO_GNUTLS_SESSION)
        ->tls_session;
}

static struct connection *connection_open(struct http_server *server, struct MHD_Connection *handle)
{
    struct connection *connection = NEW(struct connection);
    connection->server = server;
    connection->handle = handle;
    connection->since_ms = uv_now(server->loop);
    connection->excess = server->statistics.connections >= server->statistics.connections_max;
    server->statistics.connections += !connection->excess;
    if (server->certificate) {
        connection->certificate = certificate_present(server->certificate, tls_session(connection));
    }
    LIST_INSERT_HEAD(&server->connections, connection, link);
    return connection;
}

static void connection_close(struct connection *connection)
{
    if (connection->unread) {
        linger_start(connection->server, connection_fd(connection));
    }
    LIST_REMOVE(connection, link);
    connection->server->statistics.connections -= !connection->excess;
    certificate_release(connection->certificate);
    free(connection);
}

void connection_notify(void *server, struct MHD_Connection *handle, void **slot,
                       enum MHD_ConnectionNotificationCode code)
{
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
        *slot = connection_open(server, handle);
    } else {
        connection_close(*slot);
    }
}

void connection_interrupt(struct connection *connection, unsigned status, const char *detail)
{
    struct buffer body = {0};
    struct buffer message = {0};
    http_problem_write(&body, status, detail);
    buffer_printf(&message,
                  "HTTP/1.1 %u %s\r\nConnection: close\r\n%sContent-Type: " HTTP_PROBLEM_JSON
                  "\r\nContent-Length: %zu\r\n\r\n%s",
                  status, MHD_get_reason_phrase_for(status),
                  status == MHD_HTTP_TOO_MANY_REQUESTS ? "Retry-After: " HTTP_RETRY_AFTER "\r\n"
                                                       : "",
                  body.length, body.data);
    /* One try: no reply is under way, so the socket has room unless the client has gone. */
    if (connection->certificate) {
        gnutls_record_send(tls_session(connection), message.data, message.length);
    } else {
        send(connection_fd(connection), message.data, message.length, MSG_NOSIGNAL);
    }
    connection->server->statistics.replies[status]++;
    buffer_free(&body);
    buffer_free(&message);
}

static bool is_slow(const struct connection *connection, uint64_t now)
{
    const struct http_limits *limits = &connection->server->settings.limits;
    const struct exchange *exchange = connection->exchange;
    uint64_t waited = now - connection->since_ms;
    if (!exchange) {
        return waited > (connection->used ? limits->idle_ms : limits->head_ms);
    }
    if (exchange->phase == PHASE_BODY) {
        uint64_t earned = exchange->request.body.length * UINT64_C(1000) / limits->body_rate_min;
        return waited > limits->head_ms + earned || now - exchange->heard_ms > limits->head_ms;
    }
    return exchange->phase == PHASE_HEAD && waited > limits->head_ms;
}

static void cut(struct connection *connection)
{
    if (connection->exchange) {
        const struct http_limits *limits = &connection->server->settings.limits;
        char detail[200];
        snprintf(detail, sizeof detail,
                 "the request came too slowly: the limits are %g s for the headers or a pause, "
                 "and %u bytes a second for the body",
                 limits->head_ms / 1000.0, limits->body_rate_min);
        connection_interrupt(connection, MHD_HTTP_REQUEST_TIMEOUT, detail);
    }
    connection->cut = true;
    shutdown(connection_fd(connection), SHUT_RDWR); /* libmicrohttpd sees the end, and closes */
}

void connections_cut_slow(struct http_server *server)
{
    uint64_t now = uv_now(server->loop);
    for (struct connection *connection = LIST_FIRST(&server->connections); connection;
         connection = LIST_NEXT(connection, link)) {
        if (!connection->cut && is_slow(connection, now)) {
            cut(connection);
        }
    }
}
