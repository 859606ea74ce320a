/* The back end for nginx. */
#pragma once

#include "api/cli/flags.h"

/* Runs until the agent is told to stop. nginx may come and go meanwhile. */
bool nginx_backend_run(const struct args *args, struct error *err);
