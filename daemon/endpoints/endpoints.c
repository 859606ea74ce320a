#include "daemon/endpoints/endpoints.h"

#include "api/cli/clock.h"
#include "daemon/endpoints/call.h"
#include "daemon/endpoints/routes.h"

enum {
    LANE_THREADS_MAX = 4
};

static const struct http_cache_limits cache_limits = {.kept = 256 << 20, .alive = 1 << 30};

static void start_lanes(struct endpoints *endpoints, uv_loop_t *loop)
{
    unsigned processors = uv_available_parallelism();
    unsigned many = processors < LANE_THREADS_MAX ? processors : LANE_THREADS_MAX;
    const unsigned threads[LANE_COUNT] = {
        [LANE_SMALL_BODIES] = many, [LANE_LARGE_BODIES] = 1, [LANE_TABLES] = many,
        [LANE_ROUTES] = many,       [LANE_DOCUMENTS] = 2,
    };
    for (size_t i = 0; i < LANE_COUNT; i++) {
        endpoints->lanes[i] = lane_new(loop, threads[i]);
    }
}

static void on_changed(void *server)
{
    http_server_wake(server);
}

struct endpoints *endpoints_start(uv_loop_t *loop, struct controller *controller,
                                  const struct endpoints_settings *settings, struct error *err)
{
    struct endpoints *endpoints = NEW(struct endpoints);
    struct http_settings http = {
        .listen = settings->listen,
        .token_file = settings->token_file,
        .tls_cert = settings->tls_cert,
        .tls_key = settings->tls_key,
        .allow_anonymous = settings->allow_anonymous,
        .limits = http_default_limits,
        .routes = routes,
        .route_count = route_count,
        .context = endpoints,
    };
    endpoints->server = http_server_start(loop, &http, err);
    if (!endpoints->server) {
        free(endpoints);
        return NULL;
    }
    endpoints->controller = controller;
    endpoints->cache = http_cache_new(cache_limits);
    endpoints->started = clock_wall();
    start_lanes(endpoints, loop);
    controller_observe(controller, on_changed, endpoints->server);
    return endpoints;
}

const char *endpoints_url(const struct endpoints *endpoints)
{
    return http_server_url(endpoints->server);
}

bool endpoints_reload(struct endpoints *endpoints, struct error *err)
{
    return http_server_reload(endpoints->server, err);
}

static void on_stopped(void *context)
{
    struct endpoints *endpoints = context;
    for (size_t i = 0; i < LANE_COUNT; i++) {
        lane_close(endpoints->lanes[i]);
    }
    http_cache_free(endpoints->cache);
    free(endpoints);
}

void endpoints_stop(struct endpoints *endpoints)
{
    controller_observe(endpoints->controller, NULL, NULL);
    for (size_t i = 0; i < LANE_COUNT; i++) {
        lane_cancel(endpoints->lanes[i]);
    }
    http_server_stop(endpoints->server, on_stopped);
}
