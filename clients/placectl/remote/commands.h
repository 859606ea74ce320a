/* The commands that talk to a running daemon, through its public API alone. */
#pragma once

#include "clients/placectl/output.h"
#include "clients/placectl/remote/fields.h"
#include "clients/placectl/remote/request.h"

/* For a command's `examples`. */
#define EXAMPLES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* status.c */
extern const struct command status_command;
/* routers.c */
extern const struct command routers_command, table_command;
extern const struct command drain_command, down_command, activate_command;
/* explain.c */
extern const struct command explain_command;
extern const struct flag name_flags[];
/* plans.c */
extern const struct command plans_command, diff_command, restore_command, solve_now_command;
/* policy.c */
extern const struct command policy_command, pause_command, resume_command;
extern const struct command pin_command, unpin_command;
/* topology.c */
extern const struct command topology_show_command, topology_set_command;
