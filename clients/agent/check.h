/* `placement-agent check`: tries everything that the agent will need, and changes nothing. */
#pragma once

#include "api/cli/flags.h"

extern const struct command check_command;
