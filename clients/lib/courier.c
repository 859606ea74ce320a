#include "clients/lib/courier.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/random.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "solvers/base/hash.h"

#define RETRY_FIRST_S 0.25
#define RETRY_LONGEST_S 10.0
#define RETRY_ASKED_MAX_S 60.0

int event_new(struct error *err)
{
    int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (fd < 0) {
        error_format(err, ERROR_SYSTEM, "cannot make an eventfd: %s", strerror(errno));
    }
    return fd;
}

void event_raise(int fd)
{
    eventfd_write(fd, 1);
}

bool event_wait(int fd, double seconds)
{
    eventfd_t count;
    if (seconds > 0) {
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, (int)ceil(fmin(seconds, 1e6) * 1000));
    }
    return eventfd_read(fd, &count) == 0;
}

uint64_t random_word(void)
{
    uint64_t word;
    if (getrandom(&word, sizeof word, 0) == sizeof word) {
        return word;
    }
    double times[] = {clock_wall(), clock_monotonic()};
    return hash_bytes(times, sizeof times, (uint64_t)getpid());
}

bool courier_init(struct courier *courier, const struct options *options, struct error *err)
{
    struct transport_config config = {options->controllers.items, options->token,
                                      options->token_file, options->ca_file, options->timeout_s};
    courier->options = options;
    courier->transport = transport_new(&config, err);
    return courier->transport && (courier->wake_fd = event_new(err)) >= 0;
}

bool courier_start(struct courier *courier, void *(*work)(void *), void *data, struct error *err)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int cause = pthread_create(&courier->thread, NULL, work, data);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    courier->running = cause == 0;
    return cause == 0 || error_set(err, ERROR_SYSTEM, "cannot start a thread: %s", strerror(cause));
}

void courier_finish(struct courier *courier)
{
    if (courier->running) {
        courier->stopping = true;
        transport_cancel(courier->transport);
        courier_wake(courier);
        pthread_join(courier->thread, NULL);
    }
    if (courier->transport && courier->wake_fd >= 0) {
        close(courier->wake_fd);
    }
    transport_free(courier->transport);
    courier->transport = NULL;
    courier->running = false;
}

void courier_rest(struct courier *courier, double seconds)
{
    if (!courier->stopping) {
        event_wait(courier->wake_fd, seconds);
    }
}

void courier_wake(struct courier *courier)
{
    event_raise(courier->wake_fd);
}

void courier_write_path(const struct courier *courier, struct buffer *out, const char *leaf)
{
    buffer_puts(out, "/v1/routers/");
    url_write_escaped(out, courier->options->router);
    buffer_printf(out, "/%s", leaf);
}

/* Messages that differ only in their figures, such as a time taken, are about the same fault. */
static bool same_but_for_digits(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "0123456789");
        b += strspn(b, "0123456789");
        if (*a != *b || !*a) {
            return *a == *b;
        }
    }
}

double retry_failed(struct retry *retry, const struct courier *courier, const struct error *err,
                    double asked_s)
{
    bool repeat = retry->failures > 0 && same_but_for_digits(err->message, retry->last.message);
    if (!repeat && !courier->stopping) {
        options_log(courier->options, PDC_LOG_WARNING, "cannot %s, and will keep trying: %s",
                    retry->task, err->message);
    }
    retry->last = *err;
    double longest = fmin(RETRY_FIRST_S * exp2(retry->failures++), RETRY_LONGEST_S);
    double jitter = (double)(random_word() >> 11) * 0x1p-53;
    return fmax(longest / 2, fmin(asked_s, RETRY_ASKED_MAX_S)) + jitter * longest / 2;
}

void retry_succeeded(struct retry *retry, const struct courier *courier)
{
    if (retry->failures > 0) {
        options_log(courier->options, PDC_LOG_INFO, "can %s again", retry->task);
    }
    retry->failures = 0;
}
