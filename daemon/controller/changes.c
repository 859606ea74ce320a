/* The operator's changes. Each is committed together with the plan that fits it. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "api/formats/topology.h"
#include "api/plans/policy_json.h"
#include "daemon/controller/parts.h"

struct change {
    struct task task;
    uint64_t revision; /* that it must find; for a restore, the plan's version */
    const struct topology *topology;
    char *router;
    json_t *patch;
    const struct plan *source;
    struct warnings warnings;
    bool changed;
};

static void finish_change(struct task *task)
{
    struct change *change = (struct change *)task;
    topology_release(change->topology);
    free(change->router);
    json_decref(change->patch);
    plan_release(change->source);
    warnings_free(&change->warnings);
}

static struct change *change_new(struct controller *controller, uint64_t revision,
                                 controller_done *done, void *data)
{
    struct change *change = call_new(controller, sizeof *change, finish_change, done, data);
    change->revision = revision;
    change->task.answer.warnings = &change->warnings;
    return change;
}

static bool check_revision(struct change *change, const char *document, uint64_t revision)
{
    return change->revision == ANY_REVISION || change->revision == revision ||
           error_set(&change->task.error, ERROR_CONFLICT,
                     "the %s has changed since the ETag in If-Match; read it again", document);
}

/* Frees both. */
static bool same_text(struct buffer *a, struct buffer *b)
{
    bool same = a->length == b->length && memcmp(a->data, b->data, a->length) == 0;
    buffer_free(a);
    buffer_free(b);
    return same;
}

static bool same_topology(const struct topology *a, const struct topology *b)
{
    struct buffer texts[2] = {0};
    topology_write(&texts[0], a);
    topology_write(&texts[1], b);
    return same_text(&texts[0], &texts[1]);
}

static bool same_policy(const struct policy *a, const struct policy *b)
{
    struct buffer texts[2] = {0};
    policy_write_given(&texts[0], a);
    policy_write_given(&texts[1], b);
    return same_text(&texts[0], &texts[1]);
}

/* By the last round's forecast: a repair cannot wait for a new one. `source` is for a restore. */
static struct outcome refit(struct controller *controller, const struct state *state,
                            const struct network *network, const struct plan *source)
{
    const struct outlook *outlook = tally_last_outlook(controller->tally);
    struct situation situation = situation_of(controller, state, network, state->policy, outlook);
    struct outcome outcome = source ? plan_restore(&situation, source) : plan_repair(&situation);
    situation_free(&situation);
    outlook_release(outlook);
    return outcome;
}

/* Takes over `topology`. */
static void propose_topology(struct change *change, const struct state *base,
                             const struct topology *topology, struct proposal *proposal)
{
    change->changed = !base->topology || !same_topology(topology, base->topology);
    if (change->changed) {
        proposal->network = network_new(topology, base->network);
    }
    if (change->changed && base->plan) {
        proposal->outcome = refit(change->task.controller, base, proposal->network, NULL);
    }
    topology_release(topology);
}

const struct topology *changes_carry_states(const struct topology *topology,
                                            const struct topology *before)
{
    struct topology *copy = topology_copy(topology);
    for (uint32_t index = 0; before && index < copy->node_count; index++) {
        struct node *node = &copy->nodes[index];
        uint32_t old = topology_find(before, node->id, strlen(node->id));
        if (!node->state_given && old != NO_ID) {
            node->state = before->nodes[old].state;
            node->state_given = before->nodes[old].state_given;
        }
    }
    topology_finish(copy);
    return copy;
}

static void warn_of_removed(struct change *change, const struct topology *before)
{
    const char *first = NULL;
    uint32_t count = 0;
    for (uint32_t node = 0; before && node < before->node_count; node++) {
        const char *id = before->nodes[node].id;
        if (topology_find(change->topology, id, strlen(id)) == NO_ID) {
            struct router_health health;
            roster_read(change->task.controller->roster, id, &health);
            count += !isnan(health.last_report);
            first = first || count == 0 ? first : id;
        }
    }
    warnings_free(&change->warnings);
    if (count == 1) {
        warnings_add(&change->warnings, "demand from the removed node \"%s\" is ignored", first);
    } else if (count > 1) {
        warnings_add(&change->warnings,
                     "demand from %" PRIu32 " removed nodes, such as \"%s\", is ignored", count,
                     first);
    }
}

static bool propose_replacement(struct task *task, const struct view *base,
                                struct proposal *proposal)
{
    struct change *change = (struct change *)task;
    const struct state *state = base->state;
    if (!check_revision(change, "topology", state->topology_revision)) {
        return false;
    }
    warn_of_removed(change, state->topology);
    propose_topology(change, state, changes_carry_states(change->topology, state->topology),
                     proposal);
    return true;
}

static bool put_topology(struct task *task)
{
    const struct change *change = (struct change *)task;
    bool ok = keeper_change(task, propose_replacement);
    if (ok && change->changed) {
        log_info("the topology was set: %" PRIu32 " nodes, %" PRIu32 " links, %" PRIu32 " origins",
                 change->topology->node_count, change->topology->link_count,
                 change->topology->origin_count);
    }
    return ok;
}

void controller_put_topology(struct controller *controller, const struct topology *topology,
                             uint64_t revision, controller_done *done, void *data)
{
    static const struct step steps[] = {{LANE_KEEPER, put_topology}, {0}};
    struct change *change = change_new(controller, revision, done, data);
    change->topology = topology_retain(topology);
    task_run(&change->task, steps);
}

bool changes_seed(struct controller *controller, const struct topology *seed, struct error *err)
{
    struct change *change = task_new(controller, sizeof *change, finish_change);
    change->task.store = lanes_store(controller->lanes, LANE_KEEPER);
    change->topology = topology_retain(seed);
    change->revision = 0; /* so that one which is there already is a conflict */
    bool ok = put_topology(&change->task) || change->task.error.kind == ERROR_CONFLICT;
    if (!ok) {
        *err = change->task.error;
    }
    task_end(&change->task, NULL);
    return ok;
}

static bool propose_router(struct task *task, const struct view *base, struct proposal *proposal)
{
    struct change *change = (struct change *)task;
    const struct topology *topology = base->state->topology;
    uint32_t node =
        topology ? topology_find(topology, change->router, strlen(change->router)) : NO_ID;
    if (node == NO_ID) {
        return error_set(&task->error, ERROR_NOT_FOUND,
                         "there is no router \"%s\"; add it to the topology first", change->router);
    }
    if (!check_revision(change, "topology", base->state->topology_revision)) {
        return false;
    }
    const struct topology *patched =
        topology_patch_node(topology, node, change->patch, &task->error);
    if (patched) {
        propose_topology(change, base->state, patched, proposal);
    }
    return patched != NULL;
}

static bool patch_router(struct task *task)
{
    const struct change *change = (struct change *)task;
    bool ok = keeper_change(task, propose_router);
    if (ok && change->changed) {
        const struct topology *topology = task->answer.state->topology;
        const struct node *node =
            &topology->nodes[topology_find(topology, change->router, strlen(change->router))];
        log_info("router \"%s\" was changed: %s, capacity %" PRIu64, node->id,
                 node_state_names[node->state], node->capacity);
    }
    return ok;
}

void controller_patch_router(struct controller *controller, const char *id, json_t *patch,
                             uint64_t revision, controller_done *done, void *data)
{
    static const struct step steps[] = {{LANE_KEEPER, patch_router}, {0}};
    struct change *change = change_new(controller, revision, done, data);
    change->router = mem_string(id);
    change->patch = json_incref(patch);
    task_run(&change->task, steps);
}

static bool propose_policy(struct task *task, const struct view *base, struct proposal *proposal)
{
    struct change *change = (struct change *)task;
    if (!check_revision(change, "policy", base->state->policy_revision)) {
        return false;
    }
    const struct policy *policy =
        policy_patch_json(base->state->policy, change->patch, &task->error);
    if (!policy) {
        return false;
    }
    change->changed = !same_policy(policy, base->state->policy);
    proposal->policy = change->changed ? policy_retain(policy) : NULL;
    policy_release(policy);
    return true;
}

static bool patch_policy(struct task *task)
{
    const struct change *change = (struct change *)task;
    bool ok = keeper_change(task, propose_policy);
    if (ok && change->changed) {
        char *patch = json_dumps(change->patch, JSON_COMPACT | JSON_REAL_PRECISION(15));
        log_info("the policy was changed: %.300s", patch ? patch : "");
        free(patch);
    }
    return ok;
}

void controller_patch_policy(struct controller *controller, json_t *patch, uint64_t revision,
                             controller_done *done, void *data)
{
    static const struct step steps[] = {{LANE_KEEPER, patch_policy}, {0}};
    struct change *change = change_new(controller, revision, done, data);
    change->patch = json_incref(patch);
    task_run(&change->task, steps);
}

static bool fetch_source(struct task *task)
{
    struct change *change = (struct change *)task;
    change->source = shelf_fetch(task, change->revision);
    return change->source != NULL;
}

/* So that the restored plan is scored on today's demand; but it is worth having without. */
static bool renew_outlook(struct task *task)
{
    const struct state *state = keeper_view(task->controller->keeper).state;
    if (state->topology && tally_follow(task)) {
        outlook_release(tally_current_outlook(task->controller, state));
    }
    state_release(state);
    return true;
}

/* The policy is written even if it was paused already, which ends any round under way. */
static bool propose_restore(struct task *task, const struct view *base, struct proposal *proposal)
{
    static const char pause[] = "{\"paused\": true}";
    const struct state *state = base->state;
    if (!state->plan) {
        return error_set(&task->error, ERROR_NOT_FOUND, "there is no plan yet");
    }
    proposal->policy = policy_patch(state->policy, pause, strlen(pause), &task->error);
    proposal->outcome =
        refit(task->controller, state, state->network, ((struct change *)task)->source);
    return proposal->policy != NULL;
}

static bool restore(struct task *task)
{
    if (!keeper_change(task, propose_restore)) {
        return false;
    }
    task->answer.plan = plan_retain(task->answer.state->plan);
    log_info("plan %" PRIu64 " was restored, and solving is paused",
             ((struct change *)task)->revision);
    return true;
}

void controller_restore(struct controller *controller, uint64_t version, controller_done *done,
                        void *data)
{
    static const struct step steps[] = {
        {LANE_ARCHIVE, fetch_source}, {LANE_TALLY, renew_outlook}, {LANE_KEEPER, restore}, {0}};
    task_run(&change_new(controller, version, done, data)->task, steps);
}

static bool propose_drain(struct task *task, const struct view *base, struct proposal *proposal)
{
    if (base->state->plan) {
        proposal->outcome = refit(task->controller, base->state, base->state->network, NULL);
    }
    return true;
}

bool changes_advance_drains(struct task *task)
{
    return keeper_change(task, propose_drain);
}
