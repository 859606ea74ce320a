#include "clients/agent/program.h"

#include "api/cli/log.h"
#include "clients/agent/check.h"
#include "clients/agent/command/backend.h"
#include "clients/agent/nginx/backend.h"
#include "clients/agent/nginx/configure.h"

static const struct flag common_flags[] = {
    {"controller", FLAG_TEXT, "the controller; give it once for each replica", "URL",
     .repeatable = true},
    {"router", FLAG_TEXT, "this cache's id in the topology", "ID"},
    {"token-file", FLAG_FILE, "a file that holds the bearer token; read again for every call"},
    {"ca-file", FLAG_FILE, "the authorities to trust for an https controller"},
    {"state-dir", FLAG_DIRECTORY,
     "where unsent reports and the last plan are kept; with nginx, in the --nginx-dir unless "
     "given"},
    {"report-interval", FLAG_REAL, "the time between reports", "SECONDS", "10", 0.01, 3600},
    {"max-names", FLAG_INTEGER, "the most names in one report; the least requested give way",
     .preset = "200000", .min = 2, .max = 1e6},
    {"max-backlog", FLAG_INTEGER, "the most that unsent reports may take; the oldest give way",
     "BYTES", "33554432", 0, 1 << 30},
    {"apply-timeout", FLAG_REAL, "how long a reload of nginx, or the --command, may take",
     "SECONDS", "60", 0.1, 86400},
    {"log-level", FLAG_CHOICE, "how much to log", .preset = "info", .choices = log_level_names},
    {0}};

static const struct flag nginx_flags[] = {
    {"nginx-dir", FLAG_DIRECTORY, "where the configuration for nginx is",
     .preset = "/var/lib/placement-agent"},
    {"prefetch-rate", FLAG_REAL, "the most objects to prefetch in a second", .preset = "50",
     .min = 0.001, .max = 1e6},
    {"prefetch-bandwidth", FLAG_TEXT, "the most bytes to prefetch in a second; 0 for no limit",
     "BYTES", "20MB"},
    {"prefetch-parallel", FLAG_INTEGER, "the most objects to prefetch at once", .preset = "4",
     .min = 1, .max = 256},
    {"verify-interval", FLAG_REAL, "how often to make sure that what is listed is still stored",
     "SECONDS", "3600", 1, 86400},
    {"log-limit", FLAG_TEXT, "the size at which a log in the --nginx-dir is rotated; 0 for never",
     "BYTES", "100MB"},
    {"reload-command", FLAG_TEXT, "reloads nginx, if the agent may not signal it", "COMMAND"},
    {0}};

static const struct flag command_flags[] = {
    {"command", FLAG_TEXT, "in place of nginx: a shell command that reads each change as JSON",
     "COMMAND"},
    {"names", FLAG_FILE,
     "with --command: a file or pipe with one requested name on each line; - for standard input"},
    {"enc", FLAG_SWITCH, "with --command: pass on the router's ENC too"},
    {0}};

bool program_require_router(const struct args *args, struct error *err)
{
    return (args_given(args, "controller") && args_given(args, "router")) ||
           error_set(err, ERROR_USAGE, "--controller URL and --router ID are required");
}

static bool run(const struct args *args, struct error *err)
{
    log_set_level(args_text(args, "log-level"));
    if (!program_require_router(args, err)) {
        return false;
    }
    if (args_given(args, "command")) {
        return command_backend_run(args, err);
    }
    if (args_given(args, "names") || args_switch(args, "enc")) {
        return error_set(err, ERROR_USAGE, "--names and --enc need --command");
    }
    return nginx_backend_run(args, err);
}

static const char *const examples[] = {
    "placement-agent configure --nginx-dir cache1 --origin http://origin.example.net",
    "nginx -c \"$PWD/cache1/nginx.conf\"",
    "placement-agent --controller http://127.0.0.1:7430 --router r1 --nginx-dir cache1",
    "",
    "my-cache | placement-agent --controller URL --router r1 --names - --command ./apply",
    NULL};

static const struct command *const subcommands[] = {&configure_command, &check_command, NULL};

const struct command agent_program = {
    "placement-agent",
    "Make a cache follow a placementd controller's plan",
    "Without a command, the agent runs until it is stopped. It reports the cache's requests, and "
    "applies each plan: through nginx, or through a command of yours. It needs --controller and "
    "--router.",
    .flags = {common_flags, nginx_flags, command_flags},
    .examples = examples,
    .environment = "PLACEMENT_AGENT_",
    .subcommands = subcommands,
    .run = run,
};
