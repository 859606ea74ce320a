#include "clients/placectl/commands.h"
#include "clients/placectl/remote/commands.h"

/* In the order of --help, one to a line. */
/* clang-format off */
static const struct command *const commands[] = {
    &solve_command,
    &evaluate_command,
    &curve_command,
    &generate_command,
    &topology_command,
    &simulate_command,
    &status_command,
    &routers_command,
    &table_command,
    &explain_command,
    &plans_command,
    &diff_command,
    &policy_command,
    &solve_now_command,
    &pin_command,
    &unpin_command,
    &drain_command,
    &down_command,
    &activate_command,
    &pause_command,
    &resume_command,
    &restore_command,
    NULL,
};
/* clang-format on */

static const char *const examples[] = {
    "placectl solve --topology net.json --demand demand.csv",
    "placectl topology convert Geant2012.graphml --capacity 100 --origin NL",
    "placectl status --url http://127.0.0.1:7430",
    "placectl solve --help",
    NULL,
};

const struct command placectl_program = {
    "placectl",
    "Decide which caches of a network should hold which content",
    .description = "The commands from status on talk to a running daemon.\n\n"
                   "Results go to standard output, and everything else to standard error. The "
                   "exit status is 0 when done, 1 on failure and 2 for wrong usage. Where a file "
                   "is read, - stands for standard input.",
    .examples = examples,
    .subcommands = commands,
};
