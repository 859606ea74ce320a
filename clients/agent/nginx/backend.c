/*
 * The loop does not act on events but compares: the stamp of the table that should be in force with
 * the stamp that nginx serves. So a new plan, a restart of either program, a failed reload and a
 * file changed by hand are all one case, and a plan that changes nothing here causes no reload.
 */
#include "clients/agent/nginx/backend.h"

#include <inttypes.h>
#include <math.h>

#include "api/cli/clock.h"
#include "api/cli/log.h"
#include "api/text/number.h"
#include "clients/agent/nginx/access_log.h"
#include "clients/agent/nginx/filler.h"
#include "clients/agent/nginx/master.h"
#include "clients/lib/state.h"

#define LOOK_EVERY_S 1.0
#define RESOLVE_AGAIN_S 30.0
/* The mean size must move by this factor before the dynamic zone follows it. */
#define ITEM_SIZE_TOLERANCE 1.25

static const char stock_file[] = "planned";

struct backend {
    struct agent agent;
    struct setup setup;
    struct master master;
    struct state_dir state;
    struct intake *intake;
    struct stock *stock;
    struct filler *filler;
    double verify_interval_s;
    uint64_t log_bytes_max;

    const struct pdc_view *wanted; /* NULL before the first plan */
    struct table_conf conf;        /* made from it */
    uint64_t item_size;
    const struct pdc_view *in_force; /* NULL until one is confirmed */
    bool confirmed;                  /* nginx was last seen with `conf` */
    bool said_filled;
    bool nginx_was_away;
    pid_t nginx_pid;
    double back_off_s;
    double rendered_at, retry_at, look_at, verify_at;
};

/* What outlives the agent */

static bool decode(void *data, struct bytes_reader *in)
{
    struct backend *backend = data;
    backend->item_size = bytes_get_number(in);
    return stock_decode(backend->stock, in);
}

static bool load(struct backend *backend, struct error *err)
{
    if (state_load(&backend->state, stock_file, decode, backend, err)) {
        return true;
    }
    if (err->kind == ERROR_SYNTAX) {
        log_warning("%s; what was dropped meanwhile stays stored for up to a week", err->message);
    }
    return err->kind == ERROR_SYNTAX;
}

/* Before nginx may store a name, so that no crash leaves one that nobody would evict. */
static bool save(const struct backend *backend, struct error *err)
{
    struct buffer payload = {0};
    bytes_put_number(&payload, backend->item_size);
    stock_encode(backend->stock, backend->wanted, &payload);
    bool ok = state_save(&backend->state, stock_file, &payload, err);
    buffer_free(&payload);
    return ok;
}

/* What should be in force */

static void render(struct backend *backend)
{
    buffer_free(&backend->conf.text);
    table_conf_render(&backend->conf, backend->wanted, backend->setup.cache_dir,
                      backend->item_size);
    const struct error *left_out = &backend->conf.left_out;
    agent_complain(&backend->agent, CONCERN_PLAN, left_out->kind == ERROR_NONE ? NULL : left_out);
    backend->rendered_at = clock_monotonic();
    backend->confirmed = false;
    backend->look_at = backend->retry_at = 0;
}

/* A capacity in items becomes bytes by the mean size. It is revised only when the table changes
 * anyway, or is first learnt, lest it cause reloads of its own. */
static bool revise_item_size(struct backend *backend)
{
    double mean = (double)intake_mean_size(backend->intake);
    double used = (double)backend->item_size;
    bool matters = pdc_view_dynamic(backend->wanted) > 0 &&
                   strcmp(pdc_view_unit(backend->wanted), "items") == 0;
    if (!matters || mean == 0 || fmax(mean, used) <= ITEM_SIZE_TOLERANCE * fmin(mean, used)) {
        return false;
    }
    backend->item_size = (uint64_t)mean;
    return true;
}

static bool same_table(const struct pdc_view *a, const struct pdc_view *b)
{
    return a && b && pdc_view_version(a, PDC_TABLE) == pdc_view_version(b, PDC_TABLE) &&
           strcmp(pdc_view_epoch(a, PDC_TABLE), pdc_view_epoch(b, PDC_TABLE)) == 0;
}

static void take_plan(struct backend *backend)
{
    const struct pdc_view *view = agent_settled_view(&backend->agent);
    if (!view) {
        return;
    }
    bool new_table = backend->wanted && !same_table(backend->wanted, view);
    pdc_view_release(backend->wanted);
    backend->wanted = view;
    if (new_table || backend->item_size == 0) {
        revise_item_size(backend);
    }
    render(backend);
}

/* Making it so */

static void adopt(struct backend *backend, bool reloaded)
{
    const struct pdc_view *view = backend->wanted;
    if (!same_table(backend->in_force, view)) {
        stock_adopt(backend->stock, view, clock_monotonic());
        filler_abandon_unlisted(backend->filler);
        backend->said_filled = false;
    }
    log_write(reloaded || !backend->in_force ? LOG_LEVEL_INFO : LOG_LEVEL_DEBUG,
              "table %" PRIu64 " and routes %" PRIu64
              " are in force%s: %zu names here, %zu at peers",
              pdc_view_version(view, PDC_TABLE), pdc_view_version(view, PDC_ROUTES),
              reloaded ? "" : " without a reload", pdc_view_count(view, PDC_TABLE),
              pdc_view_count(view, PDC_ROUTES));
    pdc_view_release(backend->in_force);
    backend->in_force = pdc_view_retain(view);
    backend->confirmed = true;
    pdc_applied(backend->agent.client, view);
}

static bool enforce(struct backend *backend, const char *served, struct error *err)
{
    bool differs = strcmp(served, backend->conf.stamp) != 0;
    if (differs && !(save(backend, err) && master_install(&backend->master, &backend->agent,
                                                          &backend->conf, served, err))) {
        backend->confirmed = false;
        backend->back_off_s = agent_back_off(backend->back_off_s);
        backend->retry_at = clock_monotonic() + backend->back_off_s;
        return error_prefix(err, "table %" PRIu64 " is not in force: ",
                            pdc_view_version(backend->wanted, PDC_TABLE));
    }
    backend->back_off_s = 0;
    if (differs || !backend->confirmed) {
        adopt(backend, differs);
    }
    return true;
}

/* Content can vanish behind the agent's back, above all while nginx is down. */
static void doubt_if_due(struct backend *backend, double now)
{
    struct error ignored;
    pid_t pid = master_find(&backend->setup, &ignored);
    if (backend->nginx_was_away || pid != backend->nginx_pid || now >= backend->verify_at) {
        stock_doubt(backend->stock);
        backend->verify_at = now + backend->verify_interval_s;
    }
    backend->nginx_pid = pid;
}

static void look(struct backend *backend, double now)
{
    char served[STAMP_LENGTH + 1];
    struct error err;
    if (!control_read_stamp(&backend->setup, served, &err)) {
        backend->nginx_was_away = true;
        backend->retry_at = 0;
        agent_complain(&backend->agent, CONCERN_APPLY, &err);
        return;
    }
    doubt_if_due(backend, now);
    backend->nginx_was_away = false;
    if (backend->wanted && ((backend->item_size == 0 && revise_item_size(backend)) ||
                            (backend->conf.left_out.kind == ERROR_UNAVAILABLE &&
                             now >= backend->rendered_at + RESOLVE_AGAIN_S))) {
        render(backend);
    }
    if (now >= backend->retry_at) {
        bool ok = !backend->wanted || enforce(backend, served, &err);
        agent_complain(&backend->agent, CONCERN_APPLY, ok ? NULL : &err);
    }
    if (backend->log_bytes_max > 0) {
        master_rotate_logs(&backend->setup, backend->log_bytes_max);
    }
}

static void review_stock(struct backend *backend)
{
    struct error err;
    agent_complain(&backend->agent, CONCERN_FILL, stock_check(backend->stock, &err) ? NULL : &err);
}

static void follow_plan(struct backend *backend)
{
    struct agent *agent = &backend->agent;
    while (agent_rest(agent, 0)) {
        if (pdc_wait(agent->client, 0)) {
            take_plan(backend);
        }
        if (clock_monotonic() >= backend->look_at) {
            look(backend, clock_monotonic());
            review_stock(backend);
            backend->look_at = clock_monotonic() + LOOK_EVERY_S;
        }
        if (!backend->said_filled && stock_is_filled(backend->stock)) {
            review_stock(backend);
            backend->said_filled = true;
            pdc_filled(agent->client, backend->in_force);
            log_info("table %" PRIu64 " is filled", pdc_view_version(backend->in_force, PDC_TABLE));
        }
        double rest_s = fmax(0, backend->look_at - clock_monotonic());
        if (backend->nginx_was_away) {
            agent_rest(agent, rest_s);
        } else {
            filler_work(backend->filler, rest_s, agent->stop_fd, pdc_fd(agent->client));
        }
    }
}

/* Starting and stopping */

static bool take_bytes(const struct args *args, const char *flag, uint64_t *bytes,
                       struct error *err)
{
    return amount_parse(span_of(args_text(args, flag)), DECIMAL_USUAL, bytes, NULL, err) ||
           error_set(err, ERROR_USAGE, "--%s: %s", flag, err->message);
}

static bool run(struct backend *backend, struct pace pace, struct error *err)
{
    if (!load(backend, err) ||
        !(backend->intake = intake_start(&backend->agent, backend->setup.access_log,
                                         access_log_parse_line, err))) {
        return false;
    }
    log_info("following the plan for %s with the nginx of %s", backend->agent.router,
             backend->setup.dir);
    backend->filler = filler_new(&backend->setup, backend->stock, pace);
    follow_plan(backend);
    filler_free(backend->filler);
    intake_stop(backend->intake);
    pdc_view_release(backend->wanted);
    pdc_view_release(backend->in_force);
    buffer_free(&backend->conf.text);
    return true;
}

bool nginx_backend_run(const struct args *args, struct error *err)
{
    struct backend backend = {.verify_interval_s = args_real(args, "verify-interval")};
    struct setup *setup = &backend.setup;
    uint64_t bandwidth;
    bool ok = take_bytes(args, "prefetch-bandwidth", &bandwidth, err) &&
              take_bytes(args, "log-limit", &backend.log_bytes_max, err) &&
              setup_load(setup, args_text(args, "nginx-dir"), err);
    if (ok) {
        const char *state_dir = args_text(args, "state-dir");
        backend.state =
            (struct state_dir){state_dir ? state_dir : setup_join(setup, setup->dir, "state"),
                               args_text(args, "router")};
        backend.master = (struct master){setup, args_text(args, "reload-command"),
                                         args_real(args, "apply-timeout")};
        backend.stock = stock_new();
        struct pace pace = {args_real(args, "prefetch-rate"),
                            bandwidth > 0 ? (double)bandwidth : INFINITY,
                            args_integer(args, "prefetch-parallel")};
        ok = agent_start(&backend.agent, args, backend.state.directory, "table,routes", err) &&
             run(&backend, pace, err);
        agent_finish(&backend.agent);
        stock_free(backend.stock);
    }
    setup_free(setup);
    return ok;
}
