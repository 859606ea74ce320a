/*
 * libmicrohttpd without threads of its own. The loop watches its epoll descriptor and runs it
 * whenever that is ready; an idle handle runs it again while it has work that no descriptor shows,
 * and a slow tick sees to time-outs.
 */
#include <gnutls/abstract.h>
#include <sys/resource.h>
#include <unistd.h>

#include "api/http/internal.h"
#include "api/http/listener.h"

enum {
    /* For a request's headers and its read buffer. A held poll keeps this much, and the longest
     * name, percent-encoded in a query, needs half of it. */
    CONNECTION_MEMORY = 10 << 10,
    EXCESS_CONNECTIONS = 64, /* accepted past the limit, to be told of it */
    OTHER_DESCRIPTORS = 64,  /* for the rest of the process */
    TICK_MS = 500,
    FLUSH_MS = 1000, /* for the last replies to leave, when stopping */
};

const struct http_limits http_default_limits = {
    .connections = 50000,
    .bodies = (size_t)1 << 30,
    .head_ms = 20000,
    .body_rate_min = 8 << 10,
    .idle_ms = 120000,
};

static void server_free(struct http_server *server)
{
    tokens_free(server->tokens);
    certificate_release(server->certificate);
    free(server->url);
    free(server);
}

static void on_closed(uv_handle_t *handle)
{
    struct http_server *server = handle->data;
    if (--server->open_handles == 0) {
        server->stopped(server->settings.context);
        server_free(server);
    }
}

static void finish_stopping(struct http_server *server)
{
    uv_close((uv_handle_t *)&server->events, on_closed);
    uv_close((uv_handle_t *)&server->again, on_closed);
    uv_close((uv_handle_t *)&server->tick, on_closed);
    MHD_stop_daemon(server->daemon);
    lingers_end(server, UINT64_MAX);
}

/* MHD_stop_daemon() aborts while a connection is suspended, so handlers are always waited for. */
static bool may_finish_stopping(struct http_server *server)
{
    uint64_t now = uv_now(server->loop);
    if (server->suspended > 0) {
        server->stop_by_ms = now + FLUSH_MS;
        return false;
    }
    return server->exchanges == 0 || now >= server->stop_by_ms;
}

static void run(struct http_server *server)
{
    uv_idle_stop(&server->again);
    MHD_run(server->daemon);
    MHD_UNSIGNED_LONG_LONG timeout;
    if (server->stopped && may_finish_stopping(server)) {
        finish_stopping(server);
    } else if (MHD_get_timeout(server->daemon, &timeout) == MHD_YES && timeout == 0) {
        server_run_soon(server);
    }
}

static void on_events(uv_poll_t *events, int status, int ready)
{
    (void)status, (void)ready;
    run(events->data);
}

static void on_again(uv_idle_t *again)
{
    run(again->data);
}

static void on_tick(uv_timer_t *tick)
{
    struct http_server *server = tick->data;
    connections_cut_slow(server);
    lingers_end(server, uv_now(server->loop));
    run(server);
}

void server_run_soon(struct http_server *server)
{
    uv_idle_start(&server->again, on_again);
}

static unsigned make_room_for_connections(unsigned wanted)
{
    const rlim_t others = EXCESS_CONNECTIONS + LINGERS_MAX + OTHER_DESCRIPTORS;
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur < wanted + others) {
        limit.rlim_cur = limit.rlim_max < wanted + others ? limit.rlim_max : wanted + others;
        setrlimit(RLIMIT_NOFILE, &limit);
        getrlimit(RLIMIT_NOFILE, &limit);
    }
    if (limit.rlim_cur >= wanted + others) {
        return wanted;
    }
    return limit.rlim_cur > others ? (unsigned)(limit.rlim_cur - others) : 1;
}

/* libmicrohttpd wants a certificate for the life of the server. It gets this empty promise, and
 * each connection is given the certificate of the moment as it opens. */
static int no_certificate(gnutls_session_t session, const gnutls_datum_t *issuers, int issuer_count,
                          const gnutls_pk_algorithm_t *algorithms, int algorithm_count,
                          gnutls_pcert_st **chain, unsigned *chain_length, gnutls_privkey_t *key)
{
    (void)session, (void)issuers, (void)issuer_count, (void)algorithms, (void)algorithm_count;
    *chain = NULL;
    *chain_length = 0;
    *key = NULL;
    return -1;
}

static struct MHD_Daemon *start_daemon(struct http_server *server, int fd)
{
    struct MHD_OptionItem tls[] = {
        {MHD_OPTION_HTTPS_CERT_CALLBACK, 0, (void *)no_certificate},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, fd, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, server->statistics.connections_max + EXCESS_CONNECTIONS,
         NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, (server->settings.limits.idle_ms + 999) / 1000, NULL},
        {MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1, NULL},
        {MHD_OPTION_NOTIFY_CONNECTION, (intptr_t)connection_notify, server},
        {MHD_OPTION_URI_LOG_CALLBACK, (intptr_t)exchange_open, server},
        {MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)exchange_close, server},
        {server->certificate ? MHD_OPTION_ARRAY : MHD_OPTION_END, 0, tls},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags =
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (server->certificate ? MHD_USE_TLS : 0);
    return MHD_start_daemon(flags, 0, NULL, NULL, exchange_advance, server, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_END);
}

static bool check_settings(const struct http_settings *settings,
                           const struct listen_address *address, struct error *err)
{
    if (!settings->tls_cert != !settings->tls_key) {
        return error_set(err, ERROR_USAGE, "--tls-cert and --tls-key go together; give both");
    }
    if (!settings->token_file && !settings->allow_anonymous &&
        !listen_address_is_loopback(address)) {
        return error_set(err, ERROR_USAGE,
                         "%s is not a loopback address, and without tokens anyone who reaches it "
                         "is an admin; give --token-file, or --allow-anonymous to accept that",
                         settings->listen);
    }
    return true;
}

static bool open_port(struct http_server *server, struct listen_address *address, struct error *err)
{
    int fd = listener_open(address, err);
    if (fd < 0) {
        return false;
    }
    server->statistics.connections_max =
        make_room_for_connections(server->settings.limits.connections);
    server->daemon = start_daemon(server, fd);
    if (!server->daemon) {
        close(fd);
        return error_set(err, ERROR_SYSTEM, "libmicrohttpd cannot start; it needs epoll and TLS");
    }
    char text[LISTEN_ADDRESS_TEXT_SIZE];
    listen_address_format(address, text);
    struct buffer url = {0};
    buffer_printf(&url, "%s://%s", server->certificate ? "https" : "http", text);
    server->url = buffer_take(&url);
    return true;
}

static void join_loop(struct http_server *server)
{
    int epoll_fd = MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    uv_poll_init(server->loop, &server->events, epoll_fd);
    uv_idle_init(server->loop, &server->again);
    uv_timer_init(server->loop, &server->tick);
    server->events.data = server->again.data = server->tick.data = server;
    server->open_handles = 3;
    uv_poll_start(&server->events, UV_READABLE, on_events);
    uv_timer_start(&server->tick, on_tick, TICK_MS, TICK_MS);
    server_run_soon(server);
}

struct http_server *http_server_start(uv_loop_t *loop, const struct http_settings *settings,
                                      struct error *err)
{
    struct listen_address address;
    if (!listen_address_parse(settings->listen, &address, err) ||
        !check_settings(settings, &address, err)) {
        return NULL;
    }
    struct http_server *server = NEW(struct http_server);
    server->loop = loop;
    server->settings = *settings;
    TAILQ_INIT(&server->holds);
    if (!http_server_reload(server, err) || !open_port(server, &address, err)) {
        server_free(server);
        return NULL;
    }
    join_loop(server);
    return server;
}

const char *http_server_url(const struct http_server *server)
{
    return server->url;
}

const struct http_statistics *http_server_statistics(const struct http_server *server)
{
    return &server->statistics;
}

bool http_server_reload(struct http_server *server, struct error *err)
{
    const struct http_settings *settings = &server->settings;
    struct tokens *tokens = settings->token_file ? tokens_load(settings->token_file, err) : NULL;
    if (settings->token_file && !tokens) {
        return false;
    }
    const struct certificate *certificate =
        settings->tls_cert ? certificate_load(settings->tls_cert, settings->tls_key, err) : NULL;
    if (settings->tls_cert && !certificate) {
        tokens_free(tokens);
        return false;
    }
    tokens_free(server->tokens);
    certificate_release(server->certificate);
    server->tokens = tokens;
    server->certificate = certificate;
    http_server_wake(server);
    return true;
}

void http_server_stop(struct http_server *server, void (*stopped)(void *context))
{
    server->stopped = stopped;
    server->stop_by_ms = uv_now(server->loop) + FLUSH_MS;
    int fd = MHD_quiesce_daemon(server->daemon);
    if (fd >= 0) {
        close(fd);
    }
    http_server_wake(server);
    server_run_soon(server);
}
