/* What each of the library's threads is made of: a transport, a way to rest, and a way to stop. */
#pragma once

#include <pthread.h>

#include "api/client/transport.h"
#include "clients/lib/options.h"

/* Start it zeroed. */
struct courier {
    const struct options *options;
    struct transport *transport;
    pthread_t thread;
    bool running;
    atomic_bool stopping;
    int wake_fd;
};

bool courier_init(struct courier *courier, const struct options *options, struct error *err);
/* Runs `work` on a thread that takes no signals. */
bool courier_start(struct courier *courier, void *(*work)(void *), void *data, struct error *err);
/* Stops and joins the thread, and frees the rest. Safe on a zeroed courier. */
void courier_finish(struct courier *courier);

/* Sleeps that long, or until courier_wake() or courier_finish(). */
void courier_rest(struct courier *courier, double seconds);
void courier_wake(struct courier *courier);

/* Appends "/v1/routers/ID/" and `leaf`. */
void courier_write_path(const struct courier *courier, struct buffer *out, const char *leaf);

/* The failures of one task in a row. Start it zeroed, but for `task`. */
struct retry {
    const char *task; /* "send a report" */
    unsigned failures;
    struct error last;
};

/* Logs the failure unless it is a repeat. Returns how long to wait: twice as long each time up to a
 * limit, at least what the controller asked, and jittered so that routers do not return together.
 */
double retry_failed(struct retry *retry, const struct courier *courier, const struct error *err,
                    double asked_s);
void retry_succeeded(struct retry *retry, const struct courier *courier);

/* An eventfd as a flag. `event_wait` lowers it, and says whether it was raised in time. */
int event_new(struct error *err);
void event_raise(int fd);
bool event_wait(int fd, double seconds);

/* From the operating system, so no two processes draw the same. */
uint64_t random_word(void);
