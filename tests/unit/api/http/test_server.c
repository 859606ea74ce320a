/* A real server with small limits. Its clients are plain sockets on the loop's own thread. */
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "api/http/cache.h"
#include "api/http/listener.h"
#include "api/http/server.h"
#include "tests/unit/support/testing.h"

enum {
    KB = 1024,
    MB = 1024 * KB,
    CLIENTS_MAX = 300,
};

static struct fixture {
    uv_loop_t loop;
    struct http_server *server;
    struct http_cache *cache;
    struct lane *lane;
    int clients[CLIENTS_MAX];
    size_t client_count;
} the;

static void answer_empty(struct http_request *request)
{
    http_respond(request, http_reply_empty(204));
}

static void render_spaces(struct buffer *out, const void *size)
{
    buffer_printf(out, "%*s", (int)strtol(size, NULL, 10), "");
}

/* /SLOT/TAG/SIZE */
static void answer_document(struct http_request *request)
{
    struct http_document document = {
        .slot = request->url.segments[0],
        .tag = request->url.segments[1],
        .lane = the.lane,
        .render = render_spaces,
        .free_source = free,
        .source = mem_string(request->url.segments[2]),
    };
    http_cache_respond(the.cache, request, &document);
}

static void start(struct http_limits limits)
{
    static const struct http_route routes[] = {
        {"GET", "/", answer_empty, ACCESS_PUBLIC, 0, NULL},
        {"POST", "/", answer_empty, ACCESS_PUBLIC, (size_t)8 * MB, NULL},
        {"GET", "/{slot}/{tag}/{size}", answer_document, ACCESS_PUBLIC, 0, NULL},
    };
    struct http_settings settings = {
        .listen = "127.0.0.1:0", .limits = limits, .routes = routes, .route_count = 3};
    struct error err;
    the = (struct fixture){0};
    uv_loop_init(&the.loop);
    the.server = http_server_start(&the.loop, &settings, &err);
    assert_non_null(the.server);
    the.cache = http_cache_new((struct http_cache_limits){.kept = 25 * KB, .alive = MB});
    the.lane = lane_new(&the.loop, 2);
}

static void on_stopped(void *context)
{
    (void)context;
    lane_close(the.lane);
    http_cache_free(the.cache);
}

static int stop(void **state)
{
    (void)state;
    for (size_t i = 0; i < the.client_count; i++) {
        close(the.clients[i]);
    }
    http_server_stop(the.server, on_stopped);
    uv_run(&the.loop, UV_RUN_DEFAULT);
    return uv_loop_close(&the.loop);
}

static void say(int client, const char *text)
{
    assert_int_equal(send(client, text, strlen(text), 0), strlen(text));
}

static int client_saying(const char *text)
{
    struct listen_address address;
    struct error err;
    assert_true(
        listen_address_parse(strrchr(http_server_url(the.server), '/') + 1, &address, &err));
    int client = the.clients[the.client_count++] = socket(AF_INET, SOCK_STREAM, 0);
    assert_int_equal(connect(client, (struct sockaddr *)&address.socket, address.length), 0);
    say(client, text);
    return client;
}

static bool has_reply(int client)
{
    char byte;
    return recv(client, &byte, 1, MSG_PEEK | MSG_DONTWAIT) >= 0;
}

/* What arrives first, or "" if the server hangs up. */
static const char *reply_to(int client)
{
    static char text[KB];
    while (!has_reply(client)) {
        uv_run(&the.loop, UV_RUN_ONCE);
    }
    ssize_t length = recv(client, text, sizeof text - 1, 0);
    text[length > 0 ? length : 0] = '\0';
    return text;
}

static const char *get(const char *path)
{
    char request[100];
    snprintf(request, sizeof request, "GET %s HTTP/1.1\r\n\r\n", path);
    return reply_to(client_saying(request));
}

static void a_connection_past_the_limit_is_told_so(void **state)
{
    (void)state;
    struct http_limits limits = http_default_limits;
    limits.connections = 2;
    start(limits);
    assert_contains(get("/"), " 204 ");
    assert_contains(get("/"), " 204 ");
    for (int i = 0; i < 100; i++) {
        const char *reply = get("/");
        assert_contains(reply, " 503 ");
        assert_contains(reply, "limit of 2 connections");
    }
    shutdown(the.clients[0], SHUT_RDWR);
    while (http_server_statistics(the.server)->connections == 2) {
        uv_run(&the.loop, UV_RUN_ONCE);
    }
    assert_contains(get("/"), " 204 ");
}

/* Each connection of the burst is there before the loop looks at any. */
static void a_burst_of_connections_is_served(void **state)
{
    (void)state;
    start(http_default_limits);
    for (int i = 0; i < CLIENTS_MAX; i++) {
        client_saying("GET /a/1/10 HTTP/1.1\r\n\r\n");
    }
    for (int i = 0; i < CLIENTS_MAX; i++) {
        assert_contains(reply_to(the.clients[i]), " 200 ");
    }
    assert_int_equal(http_cache_statistics(the.cache)->renders, 1);
}

static void slow_senders_are_cut_off(void **state)
{
    (void)state;
    struct http_limits limits = http_default_limits;
    limits.head_ms = 300;
    start(limits);
    int silent = client_saying("");
    int in_head = client_saying("GET / HTTP/1.1\r\nAccept:");
    int in_body = client_saying("POST / HTTP/1.1\r\nContent-Length: 1000000\r\n\r\n");
    while (!has_reply(in_body)) {
        say(in_body, "x");
        usleep(10000);
        uv_run(&the.loop, UV_RUN_NOWAIT);
    }
    assert_contains(reply_to(in_body), "8192 bytes a second");
    assert_contains(reply_to(in_head), " 408 ");
    assert_string_equal(reply_to(silent), "");
    while (http_server_statistics(the.server)->body_bytes > 0) {
        uv_run(&the.loop, UV_RUN_ONCE);
    }
}

static void large_bodies_leave_room_for_small_ones(void **state)
{
    (void)state;
    struct http_limits limits = http_default_limits;
    limits.bodies = (size_t)8 * MB;
    start(limits);
    const char *large =
        "POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 4000000\r\n\r\n";
    assert_contains(reply_to(client_saying(large)), " 100 ");
    const char *reply = reply_to(client_saying(large));
    assert_contains(reply, " 429 ");
    assert_contains(reply, "limit of 8388608 bytes");
    assert_contains(reply_to(client_saying("POST / HTTP/1.1\r\nContent-Length: 1\r\n\r\nx")),
                    " 204 ");
}

static void the_cache_keeps_what_was_used_last(void **state)
{
    (void)state;
    start(http_default_limits);
    const struct http_cache_statistics *statistics = http_cache_statistics(the.cache);
    const struct {
        const char *path;
        uint64_t renders;
    } steps[] = {
        {"/a/1/10000", 1}, {"/b/1/10000", 2}, {"/a/1/10000", 2}, /* two fit */
        {"/c/1/10000", 3}, {"/a/1/10000", 3}, {"/b/1/10000", 4}, /* c put b out */
        {"/b/2/10000", 5}, {"/a/1/10000", 5},                    /* an edition takes its own slot */
        {"/d/1/30000", 6}, {"/d/1/30000", 7}, {"/b/2/10000", 7}, /* too large to keep */
    };
    for (size_t i = 0; i < LENGTH_OF(steps); i++) {
        assert_contains(get(steps[i].path), " 200 ");
        assert_int_equal(statistics->renders, steps[i].renders);
        assert_at_most(statistics->kept, 25 * KB);
    }
}

static void unread_replies_are_bounded(void **state)
{
    (void)state;
    start(http_default_limits);
    assert_contains(get("/a/1/30000000"), " 200 ");
    assert_contains(get("/b/1/10"), "limit of 1048576 bytes");
    close(the.clients[0]);
    the.clients[0] = -1;
    while (http_cache_statistics(the.cache)->alive > 0) {
        uv_run(&the.loop, UV_RUN_ONCE);
    }
    assert_contains(get("/b/1/10"), " 200 ");
}

static void a_cancelled_lane_still_answers(void **state)
{
    (void)state;
    start(http_default_limits);
    lane_cancel(the.lane);
    assert_contains(get("/a/1/10"), HTTP_STOPPING);
}

int main(void)
{
    signal(SIGPIPE, SIG_IGN);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_connection_past_the_limit_is_told_so, stop),
        cmocka_unit_test_teardown(a_burst_of_connections_is_served, stop),
        cmocka_unit_test_teardown(slow_senders_are_cut_off, stop),
        cmocka_unit_test_teardown(large_bodies_leave_room_for_small_ones, stop),
        cmocka_unit_test_teardown(the_cache_keeps_what_was_used_last, stop),
        cmocka_unit_test_teardown(unread_replies_are_bounded, stop),
        cmocka_unit_test_teardown(a_cancelled_lane_still_answers, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
