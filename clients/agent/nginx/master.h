/* nginx's master process: making it take a table, and reopen its logs. */
#pragma once

#include <sys/types.h>

#include "clients/agent/core/agent.h"
#include "clients/agent/nginx/control.h"

struct master {
    const struct setup *setup;
    const char *reload_command; /* NULL to send the signal ourselves */
    double timeout_s;
};

/* The process in the pid file, if it is an nginx that we may signal; else 0. */
pid_t master_find(const struct setup *setup, struct error *err);

/* Makes the table the one in force, and confirms it. `served` is the stamp in force now. If nginx
 * does not take the table, the file is put back, so that nginx can still be restarted. */
bool master_install(const struct master *master, const struct agent *agent,
                    const struct table_conf *conf, const char *served, struct error *err);

/* Rotates those logs that are in the agent's own directory and past the limit. */
void master_rotate_logs(const struct setup *setup, uint64_t bytes_max);
