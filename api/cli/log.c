#include "api/cli/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "solvers/base/buffer.h"
#include "solvers/base/memory.h"
#include "solvers/base/utf8.h"

const char *const log_level_names[] = {"error", "warning", "info", "debug", NULL};

static atomic_int threshold = LOG_LEVEL_INFO;

void log_set_level(const char *name)
{
    for (int level = 0; log_level_names[level]; level++) {
        if (strcmp(name, log_level_names[level]) == 0) {
            threshold = level;
        }
    }
}

/* The variable alone does not tell: a child inherits it even when its output is redirected. */
static bool writes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0) {
        return false;
    }
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

static void write_prefix(struct buffer *line, enum log_level level)
{
    static const int priorities[] = {3, 4, 6, 7};
    if (writes_to_journal()) {
        buffer_printf(line, "<%d>", priorities[level]);
        return;
    }
    struct timespec now;
    struct tm parts;
    char stamp[32];
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &parts));
    buffer_printf(line, "%s.%03ldZ %s: ", stamp, now.tv_nsec / 1000000, log_level_names[level]);
}

static void write_escaped(struct buffer *line, const char *text)
{
    for (size_t left = strlen(text), step; left > 0; text += step, left -= step) {
        step = utf8_character_length(text, left);
        if (step > 0 && utf8_is_printable(text, step)) {
            buffer_append(line, text, step);
        } else {
            buffer_printf(line, "\\x%02X", (unsigned char)*text);
            step = 1;
        }
    }
}

void log_write(enum log_level level, const char *format, ...)
{
    if ((int)level > threshold) {
        return;
    }
    int saved_errno = errno;
    char message[3072];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct buffer line = {0};
    write_prefix(&line, level);
    write_escaped(&line, message);
    buffer_puts(&line, "\n");
    fwrite(line.data, 1, line.length, stderr);
    buffer_free(&line);
    errno = saved_errno;
}
