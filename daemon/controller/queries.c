/* Questions whose answers are in the ledger or in the history. */
#include <string.h>

#include "api/plans/documents.h"
#include "daemon/controller/parts.h"

struct query {
    struct task task;
    char *name;
    uint64_t version;
    size_t limit;
    double *requests;
    struct buffer json;
};

static void finish_query(struct task *task)
{
    struct query *query = (struct query *)task;
    free(query->name);
    free(query->requests);
    buffer_free(&query->json);
}

static struct query *query_new(struct controller *controller, const char *name,
                               controller_done *done, void *data)
{
    struct query *query = call_new(controller, sizeof *query, finish_query, done, data);
    query->name = mem_string(name);
    query->task.answer.json = &query->json;
    return query;
}

/* A replica's topology may be older than a report that another has acknowledged. */
static void ask_tally(struct query *query, const struct step *sync_then_ask)
{
    bool sync = controller_is_replica(query->task.controller);
    task_run(&query->task, sync ? sync_then_ask : sync_then_ask + 1);
}

static bool sum_demand(struct task *task)
{
    struct query *query = (struct query *)task;
    struct controller *controller = task->controller;
    if (!tally_follow(task)) {
        return false;
    }
    task->answer.state = keeper_view(controller->keeper).state;
    const struct topology *topology = task->answer.state->topology;
    if (topology) {
        task->answer.requests = query->requests = NEW_ARRAY(double, topology->node_count);
        task->answer.total =
            ledger_name_demand(tally_ledger(controller->tally), topology, query->name,
                               strlen(query->name), controller_now(controller), query->requests);
    }
    return true;
}

void controller_demand(struct controller *controller, const char *name, controller_done *done,
                       void *data)
{
    static const struct step steps[] = {{LANE_KEEPER, keeper_sync}, {LANE_TALLY, sum_demand}, {0}};
    ask_tally(query_new(controller, name, done, data), steps);
}

static bool explain(struct task *task)
{
    struct query *query = (struct query *)task;
    struct controller *controller = task->controller;
    const struct state *state = task->answer.state = keeper_view(controller->keeper).state;
    if (!state->plan) {
        return error_set(&task->error, ERROR_UNAVAILABLE,
                         "there is no plan to explain yet; the first waits for demand");
    }
    if (!tally_follow(task)) {
        return false;
    }
    const struct outlook *outlook = tally_current_outlook(controller, state);
    struct situation situation =
        situation_of(controller, state, state->network, state->policy, outlook);
    plan_write_explanation(&query->json, &situation, state->epoch, query->name,
                           strlen(query->name));
    situation_free(&situation);
    outlook_release(outlook);
    return true;
}

void controller_explain(struct controller *controller, const char *name, controller_done *done,
                        void *data)
{
    static const struct step steps[] = {{LANE_KEEPER, keeper_sync}, {LANE_TALLY, explain}, {0}};
    ask_tally(query_new(controller, name, done, data), steps);
}

static bool list_plans(struct task *task)
{
    struct query *query = (struct query *)task;
    task->answer.state = keeper_view(task->controller->keeper).state;
    buffer_printf(&query->json, "{\"epoch\": \"%s\", \"plans\": [", task->answer.state->epoch);
    bool ok =
        store_list_plans(task->store, query->version, query->limit, &query->json, &task->error);
    buffer_puts(&query->json, "]}\n");
    return ok;
}

void controller_history(struct controller *controller, uint64_t before, size_t limit,
                        controller_done *done, void *data)
{
    static const struct step steps[] = {{LANE_ARCHIVE, list_plans}, {0}};
    struct query *query = query_new(controller, NULL, done, data);
    query->version = before;
    query->limit = limit;
    task_run(&query->task, steps);
}

static bool fetch_plan(struct task *task)
{
    task->answer.plan = shelf_fetch(task, ((struct query *)task)->version);
    return task->answer.plan != NULL;
}

void controller_plan(struct controller *controller, uint64_t version, controller_done *done,
                     void *data)
{
    static const struct step steps[] = {{LANE_ARCHIVE, fetch_plan}, {0}};
    const struct state *state = controller->view.state;
    struct query *query = query_new(controller, NULL, done, data);
    query->version = version;
    query->task.answer.plan = state->plan && state->plan->version == version
                                  ? plan_retain(state->plan)
                                  : shelf_get(controller->shelf, state, version);
    task_run(&query->task, query->task.answer.plan ? NULL : steps);
}
