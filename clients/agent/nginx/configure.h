/* `placement-agent configure`: writes nginx's configuration. */
#pragma once

#include "api/cli/flags.h"

extern const struct command configure_command;
