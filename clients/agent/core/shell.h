/* Running the operator's commands. */
#pragma once

#include "api/text/span.h"
#include "solvers/base/error.h"

/*
 * Runs `command` by /bin/sh with `input` as its standard input. True if it exits with 0; otherwise
 * `err` says how it ended, and quotes the end of its standard error. After `timeout_s`, or once
 * `stop_fd` is readable, it is killed with its children.
 */
bool shell_run(const char *command, struct span input, double timeout_s, int stop_fd,
               struct error *err);
