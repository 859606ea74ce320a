/* How this daemon is doing. Nothing here waits for the store, which may be what is wrong. */
#include "api/json/members.h"
#include "api/plans/documents.h"
#include "daemon/endpoints/call.h"
#include "daemon/endpoints/census.h"
#include "daemon/endpoints/routes.h"

static void respond_with_word(struct http_request *request, const char *word)
{
    struct buffer out = {0};
    buffer_printf(&out, "{\"status\":\"%s\"}\n", word);
    respond_json(request, &out, NULL);
}

void get_health(struct http_request *request)
{
    respond_with_word(request, "ok");
}

void get_readiness(struct http_request *request)
{
    struct controller_stats stats;
    controller_stats(controller_of(request), &stats);
    if (stats.store_up) {
        respond_with_word(request, "ready");
    } else {
        /* The cause may name hosts and paths, and this route needs no token. */
        http_refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE,
                    "the store cannot be used, though the last plan is still served; "
                    "GET /v1/status says why");
    }
}

static void put_store(struct buffer *out, const struct controller_stats *stats)
{
    put_open(out, "store", "{");
    put_text(out, "kind", stats->store);
    put_bool(out, "up", stats->store_up);
    put_message(out, "error", stats->store_up ? NULL : stats->store_error);
    buffer_puts(out, "}");
}

static void put_rounds(struct buffer *out, const struct controller_stats *stats, bool paused)
{
    put_open(out, "rounds", "{");
    put_bool(out, "paused", paused);
    put_bool(out, "solving", stats->solving);
    put_time(out, "last", stats->last_round);
    put_number(out, "next_in_s", stats->next_round_s);
    put_message(out, "error", stats->round_error);
    buffer_puts(out, "}");
}

static void put_network(struct buffer *out, const struct controller *controller)
{
    const struct topology *topology = controller_state(controller)->topology;
    if (topology) {
        put_open(out, "topology", "{");
        put_topology_size(out, topology);
        buffer_puts(out, "}");
    } else {
        put_text(out, "topology", NULL);
    }
    uint32_t counts[CONDITION_COUNT];
    count_conditions(controller, counts);
    put_open(out, "routers", "{");
    for (size_t i = 0; i < CONDITION_COUNT; i++) {
        put_whole(out, condition_names[i], counts[i]);
    }
    buffer_puts(out, "}");
}

void get_status(struct http_request *request)
{
    const struct state *state = state_of(request);
    const struct grant *caller = http_caller(request);
    struct controller_stats stats;
    controller_stats(controller_of(request), &stats);

    struct buffer out = {0};
    buffer_puts(&out, "{");
    put_text(&out, "release", PLACEMENTD_VERSION);
    put_time(&out, "started", endpoints_of(request)->started);
    put_text(&out, "epoch", state->epoch);
    put_text(&out, "role", role_names[caller ? caller->role : ROLE_ADMIN]);
    put_bool(&out, "tokens", caller != NULL);
    put_bool(&out, "leader", stats.leader);
    put_whole(&out, "term", stats.term);
    put_store(&out, &stats);
    put_rounds(&out, &stats, state->policy->paused);
    put_network(&out, controller_of(request));
    put_whole(&out, "names", stats.ledger.names);
    json_write_key(&out, "plan");
    if (state->latest) {
        plan_write_headline(&out, state->latest, NULL);
    } else {
        buffer_puts(&out, "null");
    }
    buffer_puts(&out, "}\n");
    respond_json(request, &out, NULL);
}
