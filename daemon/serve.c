/* The daemon as a process: its start, its signals, and what it tells systemd. */
#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "api/cli/log.h"
#include "api/formats/topology.h"
#include "daemon/commands.h"
#include "daemon/controller/controller.h"
#include "daemon/endpoints/endpoints.h"

enum {
    STOP_DEADLINE_S = 4,
    OWN_MAPPING_BYTES = 4 << 20,
};

/* Not uv_signal_t: closing one restores the default action, so a second signal could kill a daemon
 * that is stopping cleanly. */
static uv_async_t stop_request;
static uv_async_t reload_request;

struct process {
    uv_loop_t loop;
    uv_timer_t watchdog;
    struct controller *controller;
    struct endpoints *endpoints; /* NULL once stopping */
};

/* All that was acknowledged is durable, so there is nothing that an exit must wait for. */
static void exit_now(int number)
{
    (void)number;
    _exit(EXIT_SUCCESS);
}

static void stop(struct process *process)
{
    log_info("stopping");
    sd_notify(0, "STOPPING=1");
    signal(SIGALRM, exit_now);
    alarm(STOP_DEADLINE_S);
    endpoints_stop(process->endpoints);
    process->endpoints = NULL;
    controller_stop(process->controller);
}

static void reload(struct process *process)
{
    struct error err;
    sd_notify(0, "RELOADING=1");
    if (endpoints_reload(process->endpoints, &err)) {
        log_info("reloaded the tokens and the certificate");
    } else {
        log_error("not reloaded, so the tokens and the certificate stay as they were: %s",
                  err.message);
    }
    sd_notify(0, "READY=1");
}

static void on_request(uv_async_t *request)
{
    struct process *process = request->data;
    if (process->endpoints) {
        (request == &reload_request ? reload : stop)(process);
    }
}

static void on_signal(int number)
{
    int saved = errno;
    uv_async_send(number == SIGHUP ? &reload_request : &stop_request);
    errno = saved;
}

static void handle_signals(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
}

static void open_request(struct process *process, uv_async_t *request)
{
    uv_async_init(&process->loop, request, on_request);
    request->data = process;
    uv_unref((uv_handle_t *)request);
}

/* From the loop, as the loop is what serves. A store that is away is no reason for a restart. */
static void feed_watchdog(uv_timer_t *timer)
{
    (void)timer;
    sd_notify(0, "WATCHDOG=1");
}

static void open_handles(struct process *process)
{
    open_request(process, &stop_request);
    open_request(process, &reload_request);
    handle_signals(on_signal);
    uint64_t microseconds;
    uv_timer_init(&process->loop, &process->watchdog);
    uv_unref((uv_handle_t *)&process->watchdog);
    if (sd_watchdog_enabled(0, &microseconds) > 0) {
        uv_timer_start(&process->watchdog, feed_watchdog, 0, microseconds / 1000 / 4 + 1);
    }
}

static void close_handles(struct process *process)
{
    handle_signals(SIG_IGN);
    uv_close((uv_handle_t *)&stop_request, NULL);
    uv_close((uv_handle_t *)&reload_request, NULL);
    uv_close((uv_handle_t *)&process->watchdog, NULL);
}

static const struct topology *read_seed(const struct args *args, struct error *err)
{
    const char *path = args_text(args, "topology");
    struct topology_options options = {.capacity = args_text(args, "capacity")};
    options.origins = args_list(args, "origin", &options.origin_count);
    struct source *source = source_open(path, TOPOLOGY_BYTES_MAX, err);
    if (!source) {
        return NULL;
    }
    struct warnings warnings = {0};
    const struct topology *seed = topology_read(source, &options, &warnings, err);
    if (!seed) {
        error_prepend(err, "%s: ", path);
    }
    for (size_t i = 0; i < warnings.count; i++) {
        log_warning("%s: %s", path, warnings.items[i]);
    }
    warnings_free(&warnings);
    source_close(source);
    return seed;
}

static struct controller *start_controller(uv_loop_t *loop, const struct args *args,
                                           const struct topology *seed, struct error *err)
{
    const char *database = args_text(args, "database");
    char *state_dir = database ? NULL : state_dir_of(args, err);
    struct controller_settings settings = {
        .state_dir = state_dir,
        .database = database,
        .seed = seed,
        .threads = (unsigned)args_integer(args, "threads"),
        .history_plans = (uint64_t)args_integer(args, "history-plans"),
        .history_bytes = (uint64_t)args_integer(args, "history-mb") << 20,
        .pending_bytes = (uint64_t)args_integer(args, "max-pending-mb") << 20,
    };
    struct controller *controller =
        database || state_dir ? controller_start(loop, &settings, err) : NULL;
    free(state_dir);
    return controller;
}

/* A seed that cannot be read must not keep a daemon that no longer needs it from starting. */
static bool start_seeded(struct process *process, const struct args *args, struct error *err)
{
    struct error seed_error = {0};
    const struct topology *seed = args_text(args, "topology") ? read_seed(args, &seed_error) : NULL;
    process->controller = start_controller(&process->loop, args, seed, err);
    topology_release(seed);
    if (!process->controller || seed || !args_text(args, "topology")) {
        return process->controller != NULL;
    }
    if (!controller_state(process->controller)->topology) {
        *err = seed_error;
        return false;
    }
    log_warning("%s; the store has a topology, so none is needed", seed_error.message);
    return true;
}

static bool listen_and_run(struct process *process, const struct args *args, struct error *err)
{
    struct endpoints_settings settings = {
        .listen = args_text(args, "listen"),
        .token_file = args_text(args, "token-file"),
        .tls_cert = args_text(args, "tls-cert"),
        .tls_key = args_text(args, "tls-key"),
        .allow_anonymous = args_switch(args, "allow-anonymous"),
    };
    process->endpoints = endpoints_start(&process->loop, process->controller, &settings, err);
    if (!process->endpoints) {
        return false;
    }
    open_handles(process);
    const char *url = endpoints_url(process->endpoints);
    log_info("placementd " PLACEMENTD_VERSION " is listening on %s", url);
    sd_notifyf(0, "READY=1\nSTATUS=Listening on %s", url);
    uv_run(&process->loop, UV_RUN_DEFAULT);
    close_handles(process);
    return true;
}

static void prepare_process(void)
{
    /* A closed socket and a file at its size limit are errors to handle. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    /* Until the loop handles them. */
    signal(SIGHUP, SIG_IGN);
    signal(SIGTERM, exit_now);
    /* Left to itself glibc raises this, and then keeps each thread's largest round for ever. */
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    mallopt(M_TRIM_THRESHOLD, 4 * OWN_MAPPING_BYTES);
}

bool serve(const struct args *args, struct error *err)
{
    log_set_level(args_text(args, "log-level"));
    prepare_process();
    struct process process = {0};
    int failure = uv_loop_init(&process.loop);
    if (failure) {
        return error_set(err, ERROR_SYSTEM, "cannot start: %s", uv_strerror(failure));
    }
    bool ok = start_seeded(&process, args, err) && listen_and_run(&process, args, err);
    if (process.controller) {
        controller_free(process.controller);
    }
    uv_loop_close(&process.loop);
    alarm(0);
    if (ok) {
        log_info("stopped");
    }
    return ok;
}
