#include "daemon/commands.h"

#include <stdlib.h>

#include "api/cli/log.h"
#include "solvers/base/buffer.h"

static const struct flag store_flags[] = {
    {"state-dir", FLAG_DIRECTORY,
     "the folder of the SQLite store; by default placementd under $XDG_STATE_HOME, or under "
     "~/.local/state"},
    {"database", FLAG_TEXT, "a PostgreSQL database to share with other replicas, in its place",
     .value_name = "postgresql://..."},
    {0},
};

static const struct flag access_flags[] = {
    {"listen", FLAG_TEXT, "where to serve; port 0 takes a free one", "HOST:PORT", "127.0.0.1:7430"},
    {"token-file", FLAG_FILE, "the bearer tokens and their roles; read again on SIGHUP"},
    {"tls-cert", FLAG_FILE, "serve HTTPS with this PEM certificate; read again on SIGHUP"},
    {"tls-key", FLAG_FILE, "the certificate's private key"},
    {"allow-anonymous", FLAG_SWITCH, "listen beyond loopback although there are no tokens"},
    {0},
};

static const struct flag seed_flags[] = {
    {"topology", FLAG_FILE, "the network, for a store that has none yet"},
    {"capacity", FLAG_TEXT, "for each node of that file that states none", "N"},
    {"origin", FLAG_TEXT, "an origin, in place of that file's", "NODE[=PREFIX]",
     .repeatable = true},
    {0},
};

static const struct flag resource_flags[] = {
    {"threads", FLAG_INTEGER, "threads for solving; 0 for one per processor", .preset = "0",
     .min = 0, .max = 256},
    {"history-plans", FLAG_INTEGER, "the most plans to keep", .preset = "100", .min = 1,
     .max = 1e6},
    {"history-mb", FLAG_INTEGER, "the most that they may take, in MiB", .preset = "256", .min = 1,
     .max = 1e7},
    {"max-pending-mb", FLAG_INTEGER, "the most that reports may take while they await the store",
     .preset = "256", .min = 1, .max = 1e6},
    {"log-level", FLAG_CHOICE, "the least important events to log", .preset = "info",
     .choices = log_level_names},
    {0},
};

const struct command placementd_command = {
    "placementd",
    "Decide what each cache of a network holds",
    "Takes routers' reports of demand over HTTP, solves the placement on a schedule, and serves "
    "each router its table and routes. SIGTERM stops it.",
    .flags = {access_flags, store_flags, seed_flags, resource_flags},
    .examples =
        (const char *const[]){
            "placementd --state-dir state --topology network.json",
            "placementd --listen 0.0.0.0:7430 --token-file tokens --database postgresql://db/cdn",
            NULL,
        },
    .environment = "PLACEMENTD_",
    .subcommands =
        (const struct command *const[]){&backup_command, &restore_command, &migrate_command, NULL},
    .run = serve,
};

char *state_dir_of(const struct args *args, struct error *err)
{
    const char *state_home = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    struct buffer folder = {0};
    if (args_given(args, "state-dir") && *args_text(args, "state-dir")) {
        buffer_puts(&folder, args_text(args, "state-dir"));
    } else if (args_given(args, "state-dir")) {
        error_format(err, ERROR_USAGE, "--state-dir is empty; name a folder");
    } else if (state_home && *state_home) {
        buffer_printf(&folder, "%s/placementd", state_home);
    } else if (home && *home) {
        buffer_printf(&folder, "%s/.local/state/placementd", home);
    } else {
        error_format(err, ERROR_USAGE, "HOME is not set, so give --state-dir");
    }
    return folder.data;
}
