/* What the files of the server share, and nobody else sees. */
#pragma once

#include <microhttpd.h>
#include <sys/queue.h>

#include "api/http/certificate.h"
#include "api/http/server.h"

enum exchange_phase {
    PHASE_HEAD,     /* the headers are arriving */
    PHASE_BODY,     /* the body is */
    PHASE_HANDLING, /* the handler owes an answer */
    PHASE_HELD,
    PHASE_ANSWERED,
};

/* A request, from its first line until its reply is sent. */
struct exchange {
    struct http_request request; /* first, so that each leads to the other */
    struct http_server *server;
    struct connection *connection;
    const struct http_route *route;
    enum exchange_phase phase;
    bool suspended;
    size_t reserved;   /* its share of the limit on all bodies */
    uint64_t heard_ms; /* when the last part of the body came */
    struct hold *hold;
    struct http_reply *reply;
    char target[];
};

struct connection {
    struct http_server *server;
    struct MHD_Connection *handle;
    const struct certificate *certificate;
    struct exchange *exchange; /* NULL between requests */
    uint64_t since_ms;         /* when it began to wait for a request, or that began to arrive */
    bool used;                 /* it has carried a request */
    bool excess;               /* past the limit: accepted only to be told so */
    bool unread;               /* answered while the client may still be sending */
    bool cut;
    LIST_ENTRY(connection) link;
};

struct http_server {
    uv_loop_t *loop;
    struct http_settings settings;
    struct http_statistics statistics;
    struct tokens *tokens;                 /* or NULL */
    const struct certificate *certificate; /* or NULL */
    char *url;

    struct MHD_Daemon *daemon;
    uv_poll_t events;
    uv_idle_t again;
    uv_timer_t tick;
    unsigned open_handles;

    LIST_HEAD(, connection) connections;
    TAILQ_HEAD(, hold) holds;
    LIST_HEAD(, lingerer) lingers;
    unsigned linger_count;
    unsigned suspended; /* exchanges */
    unsigned exchanges;

    void (*stopped)(void *context); /* set once it is stopping */
    uint64_t stop_by_ms;
};

static inline struct exchange *exchange_of(const struct http_request *request)
{
    return (struct exchange *)request;
}

/* server.c: has libmicrohttpd run again before the loop next sleeps. */
void server_run_soon(struct http_server *server);

/* connection.c */
enum {
    LINGERS_MAX = 64
};
void connection_notify(void *server, struct MHD_Connection *handle, void **slot,
                       enum MHD_ConnectionNotificationCode code);
int connection_fd(const struct connection *connection);
/* Answers in the middle of a request, where libmicrohttpd cannot. The caller then ends it. */
void connection_interrupt(struct connection *connection, unsigned status, const char *detail);
void connections_cut_slow(struct http_server *server);

/* linger.c */
void linger_start(struct http_server *server, int fd);
void lingers_end(struct http_server *server, uint64_t due_by_ms);

/* exchange.c: libmicrohttpd's callbacks, in the order called. */
void *exchange_open(void *server, const char *target, struct MHD_Connection *handle);
enum MHD_Result exchange_advance(void *server, struct MHD_Connection *handle, const char *path,
                                 const char *method, const char *version, const char *bytes,
                                 size_t *length, void **slot);
void exchange_close(void *server, struct MHD_Connection *handle, void **slot,
                    enum MHD_RequestTerminationCode code);
/* Calls the route's handler, if the caller is still allowed and the server is not stopping. */
void exchange_handle(struct exchange *exchange);

/* admission.c: each returns the refusal, or NULL. */
struct http_reply *admission_route(struct exchange *exchange, const char *method);
struct http_reply *admission_check_caller(const struct exchange *exchange);

/* hold.c */
void hold_end(struct exchange *exchange);
