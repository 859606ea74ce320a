/* The back end for any cache: a command applies each change, and a stream gives the requests. */
#pragma once

#include "api/cli/flags.h"

/* Runs until the agent is told to stop. */
bool command_backend_run(const struct args *args, struct error *err);
