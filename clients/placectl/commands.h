/* Each command is one command_NAME.c, one line here and one row in program.c. */
#pragma once

#include "api/cli/flags.h"

/* The root of the tree that parsing, --help, completion and manual pages all walk. */
extern const struct command placectl_program;

/* Those that need no daemon. The others are in remote/. */
extern const struct command solve_command;
extern const struct command evaluate_command;
extern const struct command curve_command;
extern const struct command generate_command;
extern const struct command topology_command;
extern const struct command simulate_command;
