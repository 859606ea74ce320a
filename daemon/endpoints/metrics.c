/*
 * Prometheus's text format. Every label value is a word of ours, so none needs escaping, and the
 * number of series does not grow with the network.
 */
#include <math.h>

#include "api/text/number.h"
#include "daemon/endpoints/call.h"
#include "daemon/endpoints/census.h"
#include "daemon/endpoints/routes.h"

#define PREFIX "placementd_"

/* As Prometheus's conventions have it, a name that ends in _total is a counter's. */
static void put_family(struct buffer *out, const char *name, const char *help)
{
    const char *last_word = strrchr(name, '_');
    bool counter = last_word && strcmp(last_word, "_total") == 0;
    buffer_printf(out, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n", name, help, name,
                  counter ? "counter" : "gauge");
}

/* `label` may be NULL. A value that is not known has no sample. */
static void put_sample(struct buffer *out, const char *name, const char *label, const char *word,
                       double value)
{
    if (!isfinite(value)) {
        return;
    }
    buffer_printf(out, PREFIX "%s", name);
    if (label) {
        buffer_printf(out, "{%s=\"%s\"}", label, word);
    }
    buffer_puts(out, " ");
    number_write(out, value);
    buffer_puts(out, "\n");
}

static void put(struct buffer *out, const char *name, double value, const char *help)
{
    put_family(out, name, help);
    put_sample(out, name, NULL, NULL, value);
}

static void put_store(struct buffer *out, const struct controller_stats *stats)
{
    put(out, "store_up", stats->store_up, "Whether the store can be read and written.");
    put(out, "store_errors_total", stats->store_errors, "Failed operations on the store.");
    put(out, "store_commits_total", stats->commits, "Groups of reports and statuses committed.");
    put(out, "store_commit_seconds_total", stats->commit_seconds, "Time spent committing them.");
    put(out, "leader", stats->leader, "Whether this daemon is the one that solves.");
    put(out, "leader_term", stats->term, "How often a daemon has taken the lead in this store.");
}

static void put_reports(struct buffer *out, const struct controller_stats *stats)
{
    put(out, "reports_total", stats->reports, "Reports committed.");
    put(out, "report_entries_total", stats->report_entries, "Counts in those reports.");
    put(out, "reports_repeated_total", stats->reports_repeated,
        "Reports that an idempotency key showed to be repeats.");
    put(out, "reports_refused_total", stats->reports_refused,
        "Reports refused for want of room or of a store.");
    put(out, "reports_pending", stats->pending_reports, "Reports that wait for the store.");
    put(out, "reports_pending_bytes", stats->pending_bytes, "The size of those reports.");
    put(out, "demand_lag_bytes", stats->ledger_lag_bytes, "Reports stored but not yet counted.");
    put(out, "demand_names", stats->ledger.names, "Names whose demand is tracked.");
    put(out, "demand_bytes", stats->ledger.name_bytes + stats->ledger.count_bytes,
        "The size of the tracked names and their counts.");
    put(out, "demand_forgotten_requests_total", stats->ledger.forgotten_requests,
        "Reported requests dropped to keep within the limits.");
}

static void put_rounds(struct buffer *out, const struct controller_stats *stats,
                       const struct policy *policy)
{
    put_family(out, "rounds_total", "Rounds of solving, by outcome.");
    put_sample(out, "rounds_total", "outcome", "published", stats->rounds_published);
    put_sample(out, "rounds_total", "outcome", "unchanged", stats->rounds_unchanged);
    put_sample(out, "rounds_total", "outcome", "cancelled", stats->rounds_cancelled);
    put_sample(out, "rounds_total", "outcome", "failed", stats->rounds_failed);
    put(out, "repairs_total", stats->repairs, "Plans published to fit a change, without solving.");
    put(out, "solving", stats->solving, "Whether a round is running.");
    put(out, "paused", policy->paused, "Whether scheduled rounds are paused.");
    put(out, "round_interval_seconds", policy->interval_s, "The policy's interval_s.");
    put(out, "round_duration_seconds", stats->round_seconds, "What the last round took.");
    put(out, "round_last_timestamp_seconds", stats->last_round, "When the last round ended.");
}

static void put_plan(struct buffer *out, const struct plan *plan)
{
    const struct metrics *metrics = &plan->metrics;
    put(out, "plan_version", plan->version, "The version in force.");
    put(out, "plan_created_timestamp_seconds", plan->created, "When it was made.");
    put(out, "plan_mean_cost", metrics->mean_cost, "One-way cost per request.");
    put(out, "plan_mean_hops", metrics->mean_hops, "One-way hops per request.");
    put(out, "plan_no_cache_cost", metrics->no_cache_cost, "The mean cost with nothing cached.");
    put(out, "plan_lower_bound", plan->lower_bound, "No placement has a lower mean cost.");
    put(out, "plan_gap_ratio", plan_gap(plan), "Share of the possible saving that may be missed.");
    put(out, "plan_hit_ratio", metrics->hit_ratio, "Share of requests served by a cache.");
    put(out, "plan_fairness", metrics->fairness, "Jain's index of the caches' hits.");
    put(out, "plan_copies", plan->first_holder[plan->name_count], "Copies placed.");
    put(out, "plan_copies_added", plan->changes.added, "Copies that the last round added.");
    put(out, "plan_copies_removed", plan->changes.removed, "Copies that it removed.");
    put(out, "plan_warnings", plan->warnings.count, "Warnings in the plan's summary.");
    put_family(out, "candidate_mean_cost", "Each solver's mean cost in the last round.");
    for (size_t i = 0; i < plan->candidates.count; i++) {
        const struct candidate *candidate = &plan->candidates.items[i];
        put_sample(out, "candidate_mean_cost", "solver", candidate->solver,
                   candidate->metrics.mean_cost);
    }
}

static void put_routers(struct buffer *out, const struct controller *controller)
{
    uint32_t counts[CONDITION_COUNT];
    count_conditions(controller, counts);
    put_family(out, "routers", "Routers, by their gravest condition.");
    for (size_t i = 0; i < CONDITION_COUNT; i++) {
        put_sample(out, "routers", "condition", condition_names[i], counts[i]);
    }
}

/* The codes that alerts watch are there from the start, so that a rate sees their first reply. */
static void put_replies(struct buffer *out, const struct http_statistics *http)
{
    put_family(out, "http_responses_total", "Replies, by status code.");
    for (unsigned status = 0; status < HTTP_STATUS_END; status++) {
        if (http->replies[status] > 0 || status == MHD_HTTP_UNAUTHORIZED ||
            status == MHD_HTTP_TOO_MANY_REQUESTS || status == MHD_HTTP_INTERNAL_SERVER_ERROR) {
            char code[8];
            snprintf(code, sizeof code, "%u", status);
            put_sample(out, "http_responses_total", "code", code, http->replies[status]);
        }
    }
}

static void put_http(struct buffer *out, const struct endpoints *endpoints)
{
    const struct http_statistics *http = http_server_statistics(endpoints->server);
    const struct http_cache_statistics *cache = http_cache_statistics(endpoints->cache);
    put_replies(out, http);
    put(out, "http_connections", http->connections, "Open connections.");
    put(out, "http_connections_limit", http->connections_max, "The most that there may be.");
    put(out, "http_held_requests", http->held, "Polls that wait for a change.");
    put(out, "http_body_bytes", http->body_bytes, "The bodies of the requests in progress.");
    put(out, "http_cache_bytes", cache->kept, "Rendered replies kept for reuse.");
    put(out, "http_cache_hits_total", cache->hits, "Replies that needed no rendering.");
    put(out, "http_renders_total", cache->renders, "Replies that did.");
}

void get_metrics(struct http_request *request)
{
    const struct endpoints *endpoints = endpoints_of(request);
    const struct state *state = state_of(request);
    struct controller_stats stats;
    controller_stats(endpoints->controller, &stats);

    struct buffer out = {0};
    put_family(&out, "build_info", "Always 1; the label is the release.");
    put_sample(&out, "build_info", "version", PLACEMENTD_VERSION, 1);
    put(&out, "start_timestamp_seconds", endpoints->started, "When this daemon started.");
    put_store(&out, &stats);
    put_reports(&out, &stats);
    put_rounds(&out, &stats, state->policy);
    if (state->latest) {
        put_plan(&out, state->latest);
    }
    put_routers(&out, endpoints->controller);
    put_http(&out, endpoints);
    http_respond(request,
                 http_reply_new(MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", &out));
}
