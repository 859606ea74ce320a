/*
 * Held requests. libmicrohttpd neither times a suspended connection out nor notices its hang-up,
 * so each gets a timer and a watch of its own on the loop. A hang-up simply ends the wait: the
 * handler answers, and libmicrohttpd finds the connection gone.
 */
#include <math.h>

#include "api/http/internal.h"

struct hold {
    struct exchange *exchange;
    uv_timer_t timer;
    uv_poll_t hang_up;
    unsigned open_handles;
    bool watched;
    bool over;
    TAILQ_ENTRY(hold) link;
};

static void expire(struct hold *hold)
{
    hold->over = true;
    if (hold->exchange->phase == PHASE_HELD) {
        exchange_handle(hold->exchange);
    }
}

static void on_time(uv_timer_t *timer)
{
    expire(timer->data);
}

static void on_hang_up(uv_poll_t *watch, int status, int events)
{
    (void)status, (void)events;
    uv_poll_stop(watch);
    expire(watch->data);
}

static struct hold *hold_start(struct exchange *exchange, double seconds)
{
    struct http_server *server = exchange->server;
    struct hold *hold = NEW(struct hold);
    hold->exchange = exchange;
    hold->timer.data = hold->hang_up.data = hold;
    uv_update_time(server->loop);
    uv_timer_init(server->loop, &hold->timer);
    /* The loop's clock is rounded down, and a wait must not be short. */
    uv_timer_start(&hold->timer, on_time, (uint64_t)ceil(seconds * 1000) + 1, 0);
    int fd = connection_fd(exchange->connection);
    hold->watched = uv_poll_init(server->loop, &hold->hang_up, fd) == 0;
    if (hold->watched) {
        uv_poll_start(&hold->hang_up, UV_DISCONNECT, on_hang_up);
    }
    hold->open_handles = 1 + hold->watched;
    TAILQ_INSERT_TAIL(&server->holds, hold, link);
    server->statistics.held++;
    return hold;
}

bool http_hold(struct http_request *request, double seconds)
{
    struct exchange *exchange = exchange_of(request);
    if (seconds <= 0 || exchange->server->stopped || (exchange->hold && exchange->hold->over)) {
        return false;
    }
    if (!exchange->hold) {
        exchange->hold = hold_start(exchange, seconds);
    }
    exchange->phase = PHASE_HELD;
    return true;
}

static void on_closed(uv_handle_t *handle)
{
    struct hold *hold = handle->data;
    if (--hold->open_handles == 0) {
        free(hold);
    }
}

void hold_end(struct exchange *exchange)
{
    struct hold *hold = exchange->hold;
    if (!hold) {
        return;
    }
    exchange->hold = NULL;
    TAILQ_REMOVE(&exchange->server->holds, hold, link);
    exchange->server->statistics.held--;
    uv_close((uv_handle_t *)&hold->timer, on_closed);
    if (hold->watched) {
        uv_close((uv_handle_t *)&hold->hang_up, on_closed);
    }
}

void http_server_wake(struct http_server *server)
{
    struct hold *next;
    for (struct hold *hold = TAILQ_FIRST(&server->holds); hold; hold = next) {
        next = TAILQ_NEXT(hold, link);
        if (hold->exchange->phase == PHASE_HELD) {
            exchange_handle(hold->exchange);
        }
    }
}
