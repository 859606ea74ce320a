#include "daemon/controller/health.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "daemon/controller/parts.h"

enum {
    SILENT_INTERVALS = 3,
    SILENT_MIN_S = 60,
};

/* Reasons are given gravest first, so the first names the condition. */
PRINTF_LIKE(3, 4)
static void add_reason(struct router_health *health, const char *condition, const char *format, ...)
{
    size_t length = strlen(health->why);
    if (length > 0 && length + 2 < sizeof health->why) {
        length += (size_t)snprintf(health->why + length, sizeof health->why - length, "; ");
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(health->why + length, sizeof health->why - length, format, arguments);
    va_end(arguments);
    health->condition = health->condition ? health->condition : condition;
}

static void judge_silence(struct router_health *health, const struct policy *policy,
                          double known_since, double now)
{
    bool never = isnan(health->last_report);
    double silence = now - (never ? known_since : health->last_report);
    health->silent = silence > fmax(SILENT_INTERVALS * policy->interval_s, SILENT_MIN_S);
    if (health->silent && never) {
        add_reason(health, "silent", "it has never sent a report");
    } else if (health->silent) {
        add_reason(health, "silent", "its last report came %.0f s ago", silence);
    }
}

static void judge_version(struct router_health *health, const char *document, uint64_t applied,
                          uint64_t wanted)
{
    /* No version is newer than the routes', unless it is of another epoch. */
    if (applied < wanted || applied > health->wanted_routes) {
        health->behind = true;
        add_reason(health, "behind", "it has %s %" PRIu64 ", but %" PRIu64 " is in force", document,
                   applied, wanted);
    }
}

/* A router need not use routes, so it is behind on them only once it has acknowledged some. */
static void judge_versions(struct router_health *health, const struct table *table)
{
    if (health->table > 0) {
        judge_version(health, "table", health->table, health->wanted_table);
    } else if (table->capacity > 0) {
        health->behind = true;
        add_reason(health, "behind", "it has acknowledged no table, and %" PRIu64 " is in force",
                   health->wanted_table);
    }
    health->filling = !health->behind && table->cache.count > 0 && health->filled < table->version;
    if (health->routes > 0) {
        judge_version(health, "routes", health->routes, health->wanted_routes);
    }
    if (health->filling) {
        add_reason(health, "filling", "it has not yet reported table %" PRIu64 " as filled",
                   table->version);
    }
}

static const struct table *table_of(const struct plan *plan, const char *id)
{
    uint32_t node = plan ? topology_find(plan->topology, id, strlen(id)) : NO_ID;
    return node == NO_ID ? NULL : &plan->tables[node];
}

void controller_router(const struct controller *controller, uint32_t node,
                       struct router_health *health)
{
    const struct state *state = controller->view.state;
    const struct node *router = &state->topology->nodes[node];
    const struct table *table = table_of(state->plan, router->id);
    *health = (struct router_health){
        .wanted_table = table ? table->version : 0,
        .wanted_routes = table ? state->plan->version : 0,
    };
    double known_since = roster_read(controller->roster, router->id, health);
    if (router->state == NODE_DOWN) {
        add_reason(health, "down", "it is marked down");
    }
    if (health->failing) {
        add_reason(health, "failing", "it reports an error: %s", health->error);
    }
    bool in_use =
        router->capacity > 0 || !isnan(health->last_report) || !isnan(health->last_status);
    if (in_use) {
        judge_silence(health, state->policy, known_since, controller_now(controller));
    }
    if (in_use && table) {
        judge_versions(health, table);
    }
    if (!health->condition) {
        health->condition = in_use ? "ok" : "unused";
    }
}
