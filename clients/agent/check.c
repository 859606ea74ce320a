#include "clients/agent/check.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "api/client/transport.h"
#include "clients/agent/nginx/master.h"
#include "clients/agent/program.h"
#include "clients/lib/document.h"

/* No content has this name, so probing and purging it are harmless. */
static const char spare_name[] = "/.placement-agent-check";

struct checkup {
    const struct args *args;
    struct setup setup;
    unsigned failures;
    struct error err;
};

static bool verdict(struct checkup *checkup, const char *what, bool ok)
{
    printf("%-4s  %s%s%s\n", ok ? "ok" : "FAIL", what, ok ? "" : ": ",
           ok ? "" : checkup->err.message);
    checkup->failures += !ok;
    return ok;
}

static bool may(const char *path, int mode, struct error *err)
{
    return access(path, mode) == 0 ||
           error_set(err, ERROR_SYSTEM, "cannot %s %s: %s", mode == R_OK ? "read" : "write in",
                     path, strerror(errno));
}

/* nginx */

static bool can_store(const struct setup *setup, struct control *control, struct error *err)
{
    return control_ask(control, setup, ERRAND_PROBE, spare_name, err) &&
           control_ask(control, setup, ERRAND_PURGE, spare_name, err) &&
           (control_found_purged(control) ||
            error_set(err, ERROR_SYSTEM,
                      "a purge gets HTTP %ld; its workers' user must be able to reach %s (see %s)",
                      control_status(control), setup->cache_dir, setup->error_log));
}

static bool reaches_origin(const struct setup *setup, struct control *control, struct error *err)
{
    return control_ask(control, setup, ERRAND_ORIGIN, "/", err) &&
           ((control_status(control) != 502 && control_status(control) != 504) ||
            error_set(err, ERROR_UNAVAILABLE, "a request for / gets HTTP %ld; %s has the cause",
                      control_status(control), setup->error_log));
}

static void check_nginx(struct checkup *checkup)
{
    struct setup *setup = &checkup->setup;
    struct error *err = &checkup->err;
    char stamp[STAMP_LENGTH + 1];
    if (!verdict(checkup, "nginx is configured",
                 setup_load(setup, args_text(checkup->args, "nginx-dir"), err))) {
        return;
    }
    verdict(checkup, "the agent can write its tables", may(setup->dir, W_OK, err));
    if (!verdict(checkup, "nginx runs with that configuration",
                 control_read_stamp(setup, stamp, err))) {
        return;
    }
    if (!args_given(checkup->args, "reload-command")) {
        verdict(checkup, "the agent can reload nginx", master_find(setup, err) > 0);
    }
    verdict(checkup, "the agent can read the access log", may(setup->access_log, R_OK, err));
    struct control control = {0};
    verdict(checkup, "nginx can use its cache", can_store(setup, &control, err));
    verdict(checkup, "nginx reaches the origin", reaches_origin(setup, &control, err));
    control_free(&control);
}

/* The controller and the peers */

/* A controller that has no plan yet is in order, and leaves `routes` as it was. */
static bool ask_routes(const struct args *args, const char *url, struct document **routes,
                       struct error *err)
{
    struct transport_config config = {(const char *const[]){url, NULL}, NULL,
                                      args_text(args, "token-file"), args_text(args, "ca-file"),
                                      10};
    struct transport *transport = transport_new(&config, err);
    struct buffer path = {0};
    struct reply reply = {0};
    buffer_puts(&path, "/v1/routers/");
    url_write_escaped(&path, args_text(args, "router"));
    buffer_puts(&path, "/routes");
    bool ok =
        transport && transport_call(transport, &(struct call){.path = path.data}, &reply, err);
    if (ok) {
        document_release(*routes);
        *routes = document_parse(PDC_ROUTES, reply.body.data, reply.body.length, NULL, NULL, err);
    }
    ok = ok ? *routes != NULL : reply.status == 503 && reply.retry_after_s > 0;
    reply_free(&reply);
    buffer_free(&path);
    transport_free(transport);
    return ok;
}

static void check_peers(struct checkup *checkup, const struct document *routes)
{
    for (uint32_t node = 0; node < routes->peers.count; node++) {
        const char *address = routes->peers.items[node].address;
        struct error what;
        error_format(&what, ERROR_NONE, "the peer %s answers", names_text(routes->nodes, node));
        verdict(checkup, what.message,
                address
                    ? control_check_peer(address, &checkup->err)
                    : error_set(&checkup->err, ERROR_INVALID, "the topology gives it no address"));
    }
}

static void check_controllers(struct checkup *checkup, bool with_peers)
{
    struct document *routes = NULL;
    size_t count;
    const char *const *urls = args_list(checkup->args, "controller", &count);
    for (size_t i = 0; i < count; i++) {
        struct error what;
        error_format(&what, ERROR_NONE, "controller %zu of %zu accepts the router %s", i + 1, count,
                     args_text(checkup->args, "router"));
        verdict(checkup, what.message, ask_routes(checkup->args, urls[i], &routes, &checkup->err));
    }
    if (routes && with_peers) {
        check_peers(checkup, routes);
    }
    document_release(routes);
}

static bool check(const struct args *args, struct error *err)
{
    if (!program_require_router(args, err)) {
        return false;
    }
    struct checkup checkup = {.args = args};
    bool with_nginx = !args_given(args, "command");
    const char *names = args_text(args, "names");
    curl_global_init(CURL_GLOBAL_DEFAULT);
    if (with_nginx) {
        check_nginx(&checkup);
    } else if (names && strcmp(names, "-") != 0) {
        verdict(&checkup, "the agent can read the names", may(names, R_OK, &checkup.err));
    }
    check_controllers(&checkup, with_nginx);
    curl_global_cleanup();
    setup_free(&checkup.setup);
    fflush(stdout);
    return checkup.failures == 0 ||
           error_set(err, ERROR_SYSTEM, "%u of the checks failed", checkup.failures);
}

const struct command check_command = {
    "check",
    "Check the set-up, and say what to mend",
    "Tries nginx, the origin, each controller and each peer. Give it the agent's own flags, and "
    "run it as the agent's user. It changes nothing.",
    .run = check,
};
