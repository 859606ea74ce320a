#include "clients/agent/core/agent.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "api/cli/log.h"
#include "solvers/base/buffer.h"
#include "solvers/base/memory.h"

#define LAST_FLUSH_S 2.0
/* A table may follow its routes or not; routes are sure to follow a table. */
#define TABLE_GRACE_S 0.2
#define ROUTES_GRACE_S 2.0
#define BACK_OFF_MAX_S 60.0

static void pass_on(void *data, enum pdc_log_level level, const char *message)
{
    (void)data;
    log_write(level == PDC_LOG_WARNING ? LOG_LEVEL_WARNING
              : level == PDC_LOG_INFO  ? LOG_LEVEL_INFO
                                       : LOG_LEVEL_DEBUG,
              "%s", message);
}

static bool set_options(const struct agent *agent, const struct args *args, const char *follow)
{
    static const char *const same_name[] = {"router",          "token-file", "ca-file",
                                            "report-interval", "max-names",  "max-backlog"};
    struct pdc_client *client = agent->client;
    bool ok = pdc_set(client, "auto-report", "false") == 0 &&
              pdc_set(client, "follow", follow) == 0 &&
              (!agent->state_dir || pdc_set(client, "state-dir", agent->state_dir) == 0);
    for (const char *const *url = args_list(args, "controller", NULL); ok && *url; url++) {
        ok = pdc_set(client, "controller", *url) == 0;
    }
    for (size_t i = 0; ok && i < LENGTH_OF(same_name); i++) {
        const char *value = args_text(args, same_name[i]);
        ok = !value || pdc_set(client, same_name[i], value) == 0;
    }
    return ok;
}

/* The signal is never taken, so the descriptor stays readable for every thread. */
static int watch_signals(void)
{
    sigset_t stops;
    sigemptyset(&stops);
    sigaddset(&stops, SIGTERM);
    sigaddset(&stops, SIGINT);
    pthread_sigmask(SIG_BLOCK, &stops, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    return signalfd(-1, &stops, SFD_CLOEXEC);
}

bool agent_start(struct agent *agent, const struct args *args, const char *state_dir,
                 const char *follow, struct error *err)
{
    *agent = (struct agent){
        .client = pdc_new(), .router = args_text(args, "router"), .state_dir = state_dir};
    pthread_mutex_init(&agent->lock, NULL);
    agent->stop_fd = watch_signals();
    if (agent->stop_fd < 0) {
        return error_set(err, ERROR_SYSTEM, "cannot watch for signals: %s", strerror(errno));
    }
    pdc_set_logger(agent->client, pass_on, NULL);
    if (!set_options(agent, args, follow)) {
        return error_set(err, ERROR_USAGE, "%s", pdc_error());
    }
    return pdc_start(agent->client) == 0 || error_set(err, ERROR_SYSTEM, "%s", pdc_error());
}

void agent_finish(struct agent *agent)
{
    if (!agent_rest(agent, 0) && pdc_flush(agent->client, LAST_FLUSH_S) < 0) {
        log_warning("unsent reports are %s: %s",
                    agent->state_dir ? "kept for the next start" : "lost", pdc_error());
    }
    pdc_free(agent->client);
    if (agent->stop_fd >= 0) {
        close(agent->stop_fd);
    }
    pthread_mutex_destroy(&agent->lock);
}

static int milliseconds(double seconds)
{
    return (int)ceil(1000 * fmin(fmax(seconds, 0), 3600));
}

bool agent_rest(const struct agent *agent, double seconds)
{
    return poll(&(struct pollfd){agent->stop_fd, POLLIN, 0}, 1, milliseconds(seconds)) <= 0;
}

bool agent_await_change(const struct agent *agent, double seconds)
{
    struct pollfd events[] = {{agent->stop_fd, POLLIN, 0}, {pdc_fd(agent->client), POLLIN, 0}};
    poll(events, LENGTH_OF(events), milliseconds(seconds));
    return pdc_wait(agent->client, 0);
}

static bool routes_lag(const struct pdc_view *view)
{
    const char *epoch = pdc_view_epoch(view, PDC_ROUTES);
    return !epoch || strcmp(epoch, pdc_view_epoch(view, PDC_TABLE)) != 0 ||
           pdc_view_version(view, PDC_ROUTES) < pdc_view_version(view, PDC_TABLE);
}

const struct pdc_view *agent_settled_view(const struct agent *agent)
{
    for (double start = clock_monotonic();;) {
        const struct pdc_view *view = pdc_view_get(agent->client);
        if (!pdc_view_epoch(view, PDC_TABLE)) {
            pdc_view_release(view);
            return NULL;
        }
        bool together = pdc_view_version(view, PDC_ROUTES) == pdc_view_version(view, PDC_TABLE);
        double grace = routes_lag(view) ? ROUTES_GRACE_S : together ? 0 : TABLE_GRACE_S;
        double left = start + grace - clock_monotonic();
        if (left <= 0 || !agent_await_change(agent, left)) {
            return view;
        }
        pdc_view_release(view);
    }
}

static void tell_controller(const struct agent *agent)
{
    struct buffer all = {0};
    for (size_t i = 0; i < CONCERNS; i++) {
        if (agent->complaints[i].message[0]) {
            buffer_printf(&all, "%s%s", all.length ? ". Also, " : "", agent->complaints[i].message);
        }
    }
    pdc_failed(agent->client, all.data);
    buffer_free(&all);
}

void agent_complain(struct agent *agent, enum concern concern, const struct error *complaint)
{
    struct error now = complaint ? *complaint : (struct error){0};
    struct error *standing = &agent->complaints[concern];
    pthread_mutex_lock(&agent->lock);
    if (strcmp(standing->message, now.message) != 0) {
        if (complaint) {
            log_write(concern <= CONCERN_STATE ? LOG_LEVEL_ERROR : LOG_LEVEL_WARNING, "%s",
                      now.message);
        } else {
            log_info("no longer so: %s", standing->message);
        }
        *standing = now;
        tell_controller(agent);
    }
    pthread_mutex_unlock(&agent->lock);
}

double agent_back_off(double last_s)
{
    return fmin(fmax(2 * last_s, 1), BACK_OFF_MAX_S);
}
