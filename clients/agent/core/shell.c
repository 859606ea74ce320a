#include "clients/agent/core/shell.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "solvers/base/memory.h"

enum {
    LOOK_EVERY_MS = 10,
    QUOTED_MAX = 300,
};

struct child {
    pid_t pid;
    int errors_fd;
    char said[QUOTED_MAX + 4096]; /* the end of its standard error */
    size_t said_length;
};

/* A file rather than a pipe, so that nothing depends on whether or when the command reads it. */
static int input_file(struct span input)
{
    int fd = memfd_create("change", MFD_CLOEXEC);
    for (size_t done = 0; fd >= 0 && done < input.length;) {
        ssize_t wrote = pwrite(fd, input.text + done, input.length - done, (off_t)done);
        if (wrote <= 0) {
            close(fd);
            return -1;
        }
        done += wrote;
    }
    return fd;
}

/* Returns an errno value. The child gets a process group of its own, and ordinary signals. */
static int spawn(pid_t *pid, const char *command, int input_fd, int errors_fd)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, input_fd, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, errors_fd, STDERR_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETSIGDEF);
    char *words[] = {"sh", "-c", (char *)command, NULL};
    int cause = posix_spawn(pid, "/bin/sh", &files, &attributes, words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

static bool start(struct child *child, const char *command, struct span input, struct error *err)
{
    int errors[2];
    int input_fd = input_file(input);
    int cause = input_fd >= 0 && pipe2(errors, O_CLOEXEC) == 0 ? 0 : errno;
    if (input_fd >= 0 && cause == 0) {
        cause = spawn(&child->pid, command, input_fd, errors[1]);
        close(errors[1]);
        child->errors_fd = errors[0];
    }
    if (input_fd >= 0) {
        close(input_fd);
    }
    return (cause == 0 && child->pid > 0) ||
           error_set(err, ERROR_SYSTEM, "could not be started: %s", strerror(cause));
}

/* True if it said more. */
static bool hear(struct child *child, int wait_ms)
{
    if (poll(&(struct pollfd){child->errors_fd, POLLIN, 0}, 1, wait_ms) <= 0) {
        return false;
    }
    size_t length = child->said_length;
    ssize_t got = read(child->errors_fd, child->said + length, sizeof child->said - length);
    if (got <= 0) {
        close(child->errors_fd);
        child->errors_fd = -1;
        return false;
    }
    length += got;
    child->said_length = length < QUOTED_MAX ? length : QUOTED_MAX;
    memmove(child->said, child->said + length - child->said_length, child->said_length);
    return true;
}

static bool await(struct child *child, double timeout_s, int stop_fd, struct error *err)
{
    double end = clock_monotonic() + timeout_s;
    int status = -1;
    while (waitpid(child->pid, &status, WNOHANG) == 0) {
        bool stopping = poll(&(struct pollfd){stop_fd, POLLIN, 0}, 1, 0) > 0;
        if (stopping || clock_monotonic() > end) {
            kill(-child->pid, SIGKILL);
            waitpid(child->pid, NULL, 0);
            return stopping ? error_set(err, ERROR_UNAVAILABLE, "was stopped with the agent")
                            : error_set(err, ERROR_UNAVAILABLE, "was killed after %g s", timeout_s);
        }
        hear(child, LOOK_EVERY_MS);
    }
    while (status != 0 && clock_monotonic() < end && hear(child, 0)) {
    }
    return status == 0 ||
           (WIFEXITED(status)
                ? error_set(err, ERROR_SYSTEM, "exited with %d", WEXITSTATUS(status))
                : error_set(err, ERROR_SYSTEM, "was ended by signal %d", WTERMSIG(status)));
}

static void quote(struct child *child, struct error *err)
{
    for (size_t i = 0; i < child->said_length; i++) {
        if ((unsigned char)child->said[i] < ' ') {
            child->said[i] = ' ';
        }
    }
    struct span said = span_trim((struct span){child->said, child->said_length});
    if (said.length > 0) {
        error_format(err, err->kind, "%s: %.*s", err->message, (int)said.length, said.text);
    }
}

bool shell_run(const char *command, struct span input, double timeout_s, int stop_fd,
               struct error *err)
{
    struct child child = {.errors_fd = -1};
    bool ok = start(&child, command, input, err) && await(&child, timeout_s, stop_fd, err);
    if (!ok) {
        quote(&child, err);
    }
    if (child.errors_fd >= 0) {
        close(child.errors_fd);
    }
    return ok;
}
