/* The command line of placement-agent. */
#pragma once

#include "api/cli/flags.h"

extern const struct command agent_program;

/* Fails unless the flags say which controller and router are meant. */
bool program_require_router(const struct args *args, struct error *err);
