/*
 * A reload gives no answer. If nginx dislikes the new configuration, it logs a line and carries on
 * with the old one. So success is the new stamp coming from nginx itself, and the log is only read
 * for the cause of a failure, and to be spared the wait for the time-out.
 */
#include "clients/agent/nginx/master.h"

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>

#include "api/cli/clock.h"
#include "api/cli/log.h"
#include "clients/agent/core/shell.h"
#include "clients/agent/core/tail.h"
#include "clients/lib/files.h"

#define LOOK_EVERY_S 0.02
/* Old workers accept connections for 100 ms beside the new ones. */
#define HANDOVER_S 0.15

static bool is_nginx(pid_t pid)
{
    char path[64];
    struct buffer name = {0};
    struct error ignored;
    snprintf(path, sizeof path, "/proc/%d/cmdline", (int)pid);
    bool found = file_read(path, &name, &ignored) && strncmp(name.data, "nginx: master", 13) == 0;
    buffer_free(&name);
    return found;
}

pid_t master_find(const struct setup *setup, struct error *err)
{
    struct buffer text = {0};
    bool ok = file_read(setup->pid_file, &text, err);
    long pid = strtol(text.data, NULL, 10);
    buffer_free(&text);
    if (!ok) {
        error_format(err, err->kind, "%s; if nginx keeps its pid elsewhere, configure --pid-file",
                     err->message);
    } else if (pid <= 0 || pid > INT32_MAX || !is_nginx((pid_t)pid)) {
        error_format(err, ERROR_NOT_FOUND, "%s names no nginx master process that the agent sees",
                     setup->pid_file);
    } else if (kill((pid_t)pid, 0) != 0) {
        error_format(err, ERROR_SYSTEM,
                     "cannot signal nginx (pid %ld): %s; run both as one user, or give "
                     "--reload-command",
                     pid, strerror(errno));
    } else {
        return (pid_t)pid;
    }
    return 0;
}

static bool reload(const struct master *master, const struct agent *agent, struct error *err)
{
    if (master->reload_command) {
        return shell_run(master->reload_command, span_of(""), master->timeout_s, agent->stop_fd,
                         err) ||
               error_prefix(err, "the reload command ");
    }
    pid_t pid = master_find(master->setup, err);
    return pid > 0 && (kill(pid, SIGHUP) == 0 ||
                       error_set(err, ERROR_SYSTEM, "cannot signal nginx: %s", strerror(errno)));
}

/* "2026/01/01 00:00:00 [emerg] 12#12: the cause". The level's place is fixed, so nothing that a
 * client makes nginx log can pass for it. */
static void note_refusal(void *data, struct span line)
{
    struct error *refusal = data;
    span_word(&line);
    span_word(&line);
    if (refusal->kind == ERROR_NONE && span_is(span_word(&line), "[emerg]")) {
        span_word(&line);
        line = span_trim(line);
        error_format(refusal, ERROR_INVALID, "nginx refused its configuration: %.*s",
                     (int)line.length, line.text);
    }
}

static bool reload_and_confirm(const struct master *master, const struct agent *agent,
                               const char *stamp, struct error *err)
{
    const struct setup *setup = master->setup;
    struct error refusal = {0};
    struct error ignored;
    struct tail *errors =
        tail_open(setup->error_log, span_of(""), note_refusal, &refusal, clock_wall());
    bool ok = reload(master, agent, err);
    char served[STAMP_LENGTH + 1];
    double end = clock_monotonic() + master->timeout_s;
    while (ok && (ok = control_read_stamp(setup, served, err)) && strcmp(served, stamp) != 0) {
        tail_read(errors, clock_wall(), &ignored);
        if (refusal.kind != ERROR_NONE) {
            *err = refusal;
            ok = false;
        } else if (!agent_rest(agent, LOOK_EVERY_S)) {
            ok = error_set(err, ERROR_UNAVAILABLE, "the agent is stopping");
        } else if (clock_monotonic() > end) {
            ok = error_set(err, ERROR_UNAVAILABLE,
                           "nginx has not taken it %g s after the reload; see %s",
                           master->timeout_s, setup->error_log);
        }
    }
    tail_close(errors);
    return ok;
}

bool master_install(const struct master *master, const struct agent *agent,
                    const struct table_conf *conf, const char *served, struct error *err)
{
    char *path = path_join(master->setup->dir, TABLE_FILE);
    struct table_conf good = {0};
    struct error ignored;
    if (!file_read(path, &good.text, &ignored) || !table_conf_has_stamp(good.text.data, served)) {
        buffer_free(&good.text);
        table_conf_render(&good, NULL, master->setup->cache_dir, 0);
    }
    bool written = file_replace(path, &conf->text, err);
    bool ok = written && reload_and_confirm(master, agent, conf->stamp, err);
    if (ok) {
        agent_rest(agent, HANDOVER_S);
    } else if (written) {
        file_replace(path, &good.text, &ignored);
    }
    buffer_free(&good.text);
    free(path);
    return ok;
}

static void rotate_log(const struct setup *setup, const char *path, uint64_t bytes_max)
{
    struct stat file;
    struct error ignored;
    size_t length = strlen(setup->dir);
    if (strncmp(path, setup->dir, length) != 0 || path[length] != '/' || stat(path, &file) != 0 ||
        (uint64_t)file.st_size <= bytes_max) {
        return;
    }
    pid_t pid = master_find(setup, &ignored);
    struct buffer older = {0};
    buffer_printf(&older, "%s.1", path);
    if (pid > 0 && rename(path, older.data) == 0) {
        kill(pid, SIGUSR1);
        log_debug("rotated %s", path);
    }
    buffer_free(&older);
}

void master_rotate_logs(const struct setup *setup, uint64_t bytes_max)
{
    rotate_log(setup, setup->access_log, bytes_max);
    rotate_log(setup, setup->error_log, bytes_max);
}
