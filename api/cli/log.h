/*
 * One line per event on standard error, from any thread:
 *
 *     2026-01-01T00:00:00.000Z warning: the message
 *
 * Control characters and malformed UTF-8 are written as \xNN, so users' text can neither forge a
 * line nor drive a terminal. Under systemd the journal's priority stands in for the time and level.
 */
#pragma once

#include "solvers/base/error.h"

enum log_level {
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO,
    LOG_LEVEL_DEBUG,
};

/* By level, then NULL: the choices of a --log-level flag. */
extern const char *const log_level_names[];

/* Takes one of `log_level_names`. The level starts as "info". */
void log_set_level(const char *name);

void log_write(enum log_level level, const char *format, ...) PRINTF_LIKE(2, 3);

#define log_error(...) log_write(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_write(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_write(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_write(LOG_LEVEL_DEBUG, __VA_ARGS__)
