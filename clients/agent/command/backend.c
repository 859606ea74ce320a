#include "clients/agent/command/backend.h"

#include <inttypes.h>
#include <math.h>

#include "api/cli/log.h"
#include "clients/agent/command/change.h"
#include "clients/agent/command/stream.h"
#include "clients/agent/core/shell.h"

struct backend {
    struct agent agent;
    const char *command;
    double timeout_s;
    const struct pdc_view *in_force; /* NULL while it is unknown what the cache has */
};

/* Takes over the view. */
static bool apply(struct backend *backend, const struct pdc_view *view)
{
    struct agent *agent = &backend->agent;
    struct buffer json = {0};
    struct error err;
    bool changed = change_write(&json, agent->router, backend->in_force, view);
    bool ok = !changed ||
              shell_run(backend->command, (struct span){json.data, json.length}, backend->timeout_s,
                        agent->stop_fd, &err) ||
              error_prefix(&err, "table %" PRIu64 " is not in force: the command ",
                           pdc_view_version(view, PDC_TABLE));
    buffer_free(&json);
    pdc_view_release(backend->in_force);
    backend->in_force = ok ? view : NULL;
    agent_complain(agent, CONCERN_APPLY, ok ? NULL : &err);
    if (!ok) {
        pdc_view_release(view);
        return false;
    }
    pdc_applied(agent->client, view);
    pdc_filled(agent->client, view);
    log_write(changed ? LOG_LEVEL_INFO : LOG_LEVEL_DEBUG,
              "table %" PRIu64 " and routes %" PRIu64 " are in force",
              pdc_view_version(view, PDC_TABLE), pdc_view_version(view, PDC_ROUTES));
    return true;
}

static void follow_plan(struct backend *backend)
{
    const struct agent *agent = &backend->agent;
    for (double retry_s = 0;;) {
        bool changed = agent_await_change(agent, retry_s > 0 ? retry_s : INFINITY);
        if (!agent_rest(agent, 0)) {
            return;
        }
        const struct pdc_view *view = changed || retry_s > 0 ? agent_settled_view(agent) : NULL;
        if (view) {
            retry_s = apply(backend, view) ? 0 : agent_back_off(retry_s);
        }
    }
}

bool command_backend_run(const struct args *args, struct error *err)
{
    struct backend backend = {.command = args_text(args, "command"),
                              .timeout_s = args_real(args, "apply-timeout")};
    const char *names = args_text(args, "names");
    const char *follow = args_switch(args, "enc") ? "table,routes,enc" : "table,routes";
    struct intake *intake = NULL;
    bool ok = agent_start(&backend.agent, args, args_text(args, "state-dir"), follow, err) &&
              (!names || (intake = intake_start(&backend.agent, names, stream_parse_line, err)));
    if (ok) {
        log_info("following the plan for %s%s", backend.agent.router,
                 names ? "" : "; without --names, no demand is reported");
        follow_plan(&backend);
    }
    if (intake) {
        intake_stop(intake);
    }
    pdc_view_release(backend.in_force);
    agent_finish(&backend.agent);
    return ok;
}
