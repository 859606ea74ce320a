#include "daemon/controller/keeper.h"

#include <inttypes.h>
#include <string.h>

#include "api/formats/topology.h"
#include "api/json/read.h"
#include "api/plans/documents.h"
#include "api/plans/policy_json.h"
#include "daemon/controller/parts.h"
#include "solvers/planning/plan_bytes.h"

enum {
    ATTEMPTS_MAX = 100
};

struct keeper {
    pthread_mutex_t mutex; /* to write `view`, and to read it from another thread */
    struct view view;
};

static struct state *empty_state(void)
{
    struct state *state = NEW(struct state);
    state->policy = policy_new();
    return state;
}

static struct state *copy_state(const struct state *state)
{
    struct state *copy = NEW(struct state);
    copy->network = state->network ? network_retain(state->network) : NULL;
    copy->topology = state->topology;
    copy->policy = policy_retain(state->policy);
    copy->plan = plan_retain(state->plan);
    copy->latest = plan_retain(state->latest);
    return copy;
}

/* These take over what they are given. */

static void set_network(struct state *state, const struct network *network)
{
    network_release(state->network);
    state->network = network;
    state->topology = network->topology;
}

static void set_policy(struct state *state, const struct policy *policy)
{
    policy_release(state->policy);
    state->policy = policy;
}

static void set_plan(const struct plan **slot, const struct plan *plan)
{
    plan_release(*slot);
    *slot = plan;
}

struct keeper *keeper_new(void)
{
    struct keeper *keeper = NEW(struct keeper);
    pthread_mutex_init(&keeper->mutex, NULL);
    keeper->view.state = empty_state();
    return keeper;
}

void keeper_free(struct keeper *keeper)
{
    state_release(keeper->view.state);
    pthread_mutex_destroy(&keeper->mutex);
    free(keeper);
}

struct view keeper_view(struct keeper *keeper)
{
    pthread_mutex_lock(&keeper->mutex);
    struct view view = keeper->view;
    state_retain(view.state);
    pthread_mutex_unlock(&keeper->mutex);
    return view;
}

/* Takes over `state`, and keeps it if the head says that it differs from the last. */
static void show(struct controller *controller, struct state *state, const struct store_head *head)
{
    struct keeper *keeper = controller->keeper;
    const struct state *old = keeper->view.state;
    memcpy(state->epoch, head->epoch, sizeof state->epoch);
    state->topology_revision = head->topology_revision;
    state->policy_revision = head->policy_revision;
    state->latest_revision = head->latest_revision;
    bool differs = strcmp(state->epoch, old->epoch) != 0 ||
                   state->topology_revision != old->topology_revision ||
                   state->policy_revision != old->policy_revision ||
                   state->latest_revision != old->latest_revision;
    roster_fit(controller->roster, state->topology, controller_now(controller));
    if (state->plan && state->plan != old->plan) {
        shelf_put(controller->shelf, state->epoch, state->plan);
    }
    pthread_mutex_lock(&keeper->mutex);
    keeper->view = (struct view){differs ? state : old, *head};
    pthread_mutex_unlock(&keeper->mutex);
    state_release(differs ? old : state);
}

static bool decode_topology(struct state *state, const struct buffer *text, struct error *err)
{
    json_t *document = json_parse(text->data, text->length, SIZE_MAX / 2, err);
    const struct topology *topology =
        document ? topology_from_json(document, NULL, NULL, err) : NULL;
    json_decref(document);
    if (!topology) {
        return error_prefix(err, "its topology: ");
    }
    set_network(state, network_new(topology, state->network));
    topology_release(topology);
    return true;
}

static bool decode_policy(struct state *state, const struct buffer *text, struct error *err)
{
    const struct policy *policy = policy_patch(NULL, text->data, text->length, err);
    if (!policy) {
        return error_prefix(err, "its policy: ");
    }
    set_policy(state, policy);
    return true;
}

/* Into `latest`. */
static bool decode_plan(struct state *state, const struct buffer *bytes, struct error *err)
{
    set_plan(&state->latest, plan_decode(bytes->data, bytes->length, state->network, err));
    return state->latest || error_prefix(err, "its plan: ");
}

static bool decode_news(struct state *state, const struct store_news *news, struct error *err)
{
    bool ok = (!news->topology.data || decode_topology(state, &news->topology, err)) &&
              (!news->policy.data || decode_policy(state, &news->policy, err)) &&
              (!news->plan.data || decode_plan(state, &news->plan, err));
    if (ok && news->plan.data) {
        set_plan(&state->plan, plan_retain(state->latest));
    }
    if (ok && (!news->latest.data || decode_plan(state, &news->latest, err))) {
        return true;
    }
    err->kind = ERROR_SYSTEM;
    return error_prefix(err, "the store is damaged, or from a newer placementd: ");
}

static bool adopt_news(struct controller *controller, const struct store_news *news,
                       struct error *err)
{
    const struct view *view = &controller->keeper->view;
    bool same_epoch = strcmp(news->head.epoch, view->head.epoch) == 0;
    struct state *state = same_epoch ? copy_state(view->state) : empty_state();
    if (!decode_news(state, news, err)) {
        state_release(state);
        return false;
    }
    if (!same_epoch) {
        log_info("epoch %s: plan %" PRIu64 " is in force", news->head.epoch,
                 news->head.plan_version);
        roster_fit(controller->roster, NULL, 0);
    } else if (news->plan.data) {
        log_info("plan %" PRIu64 " is in force, from another replica", news->head.plan_version);
    }
    show(controller, state, &news->head);
    for (size_t i = 0; i < news->statuses.count; i++) {
        roster_note_status(controller->roster, &news->statuses.items[i]);
    }
    return true;
}

/* As after a failover to a standby that lagged, or a restore by the database's own tools. */
static bool went_back(const struct store_head *head, const struct store_head *known)
{
    return strcmp(head->epoch, known->epoch) == 0 &&
           (head->serial < known->serial || head->latest_revision < known->latest_revision ||
            head->topology_revision < known->topology_revision ||
            head->policy_revision < known->policy_revision || head->log_end < known->log_end);
}

bool keeper_sync(struct task *task)
{
    const struct store_head *known = &task->controller->keeper->view.head;
    struct store_news news;
    bool ok = store_read_news(task->store, known, &news, &task->error);
    if (ok && went_back(&news.head, known)) {
        log_warning("the database has gone back in time, so it gets a new epoch");
        store_news_free(&news);
        ok = store_renew_epoch(task->store, known->epoch, &task->error) &&
             store_read_news(task->store, known, &news, &task->error);
    }
    ok = ok && adopt_news(task->controller, &news, &task->error);
    store_news_free(&news);
    return ok;
}

/* A proposal's stored form. */
struct encoding {
    struct buffer topology, policy, plan, headline;
    VECTOR(const char *) removed;
};

static void list_removed(struct encoding *encoding, const struct topology *before,
                         const struct topology *after)
{
    for (uint32_t node = 0; before && node < before->node_count; node++) {
        const char *id = before->nodes[node].id;
        if (topology_find(after, id, strlen(id)) == NO_ID) {
            VECTOR_PUSH(&encoding->removed, id);
        }
    }
}

static struct store_change encode(const struct view *base, const struct proposal *proposal,
                                  struct encoding *encoding)
{
    struct store_change change = {.base = &base->head, .round = proposal->round};
    if (proposal->network) {
        topology_write(&encoding->topology, proposal->network->topology);
        list_removed(encoding, base->state->topology, proposal->network->topology);
        change.topology = &encoding->topology;
        change.removed_routers = encoding->removed.items;
        change.removed_count = encoding->removed.count;
        change.wants_round = true;
    }
    if (proposal->policy) {
        policy_write_given(&encoding->policy, proposal->policy);
        change.policy = &encoding->policy;
    }
    if (proposal->outcome.changed) {
        /* Without the epoch, which a restore renews. */
        plan_write_headline(&encoding->headline, proposal->outcome.plan, NULL);
        plan_encode(proposal->outcome.plan, &encoding->plan);
        change.headline = encoding->headline.data;
        change.plan = &encoding->plan;
    } else if (proposal->outcome.plan && proposal->round) {
        plan_encode(proposal->outcome.plan, &encoding->plan);
        change.latest = &encoding->plan;
    }
    return change;
}

static void encoding_free(struct encoding *encoding)
{
    buffer_free(&encoding->topology);
    buffer_free(&encoding->policy);
    buffer_free(&encoding->plan);
    buffer_free(&encoding->headline);
    free(encoding->removed.items);
}

static void log_plan(struct controller *controller, const struct plan *plan)
{
    log_info("published plan %" PRIu64 " (%s, %s): mean_cost %.6g, %" PRIu64
             " copies added, %" PRIu64 " removed, %zu warnings",
             plan->version, plan_cause_names[plan->cause], plan->solver, plan->metrics.mean_cost,
             plan->changes.added, plan->changes.removed, plan->warnings.count);
    controller->repairs += plan->cause == PLAN_REPAIRED;
}

static struct state *apply(const struct state *base, const struct proposal *proposal)
{
    struct state *state = copy_state(base);
    if (proposal->network) {
        set_network(state, network_retain(proposal->network));
    }
    if (proposal->policy) {
        set_policy(state, policy_retain(proposal->policy));
    }
    if (proposal->outcome.changed) {
        set_plan(&state->plan, plan_retain(proposal->outcome.plan));
    }
    if (proposal->outcome.changed || (proposal->outcome.plan && proposal->round)) {
        set_plan(&state->latest, plan_retain(proposal->outcome.plan));
    }
    return state;
}

static bool commit(struct task *task, const struct view *base, const struct proposal *proposal)
{
    if (!proposal->network && !proposal->policy && !proposal->outcome.changed && !proposal->round) {
        return true;
    }
    struct controller *controller = task->controller;
    struct encoding encoding = {0};
    struct store_change change = encode(base, proposal, &encoding);
    change.history = (struct store_history_limits){controller->settings.history_plans,
                                                   controller->settings.history_bytes};
    struct store_head head;
    bool ok = store_commit(task->store, &change, &head, &task->error);
    encoding_free(&encoding);
    if (!ok) {
        return false;
    }
    head.status_revision = base->head.status_revision; /* later statuses are still to be read */
    show(controller, apply(base->state, proposal), &head);
    if (proposal->outcome.changed) {
        log_plan(controller, proposal->outcome.plan);
    }
    return true;
}

static void proposal_free(struct proposal *proposal)
{
    network_release(proposal->network);
    policy_release(proposal->policy);
    outcome_free(&proposal->outcome);
}

bool keeper_change(struct task *task, proposer *propose)
{
    const struct view *view = &task->controller->keeper->view;
    for (int attempt = 0; attempt < ATTEMPTS_MAX; attempt++) {
        struct proposal proposal = {0};
        bool proposed = keeper_sync(task) && propose(task, view, &proposal);
        bool committed = proposed && commit(task, view, &proposal);
        task->answer.published = committed && proposal.outcome.changed;
        proposal_free(&proposal);
        if (committed) {
            task->answer.state = state_retain(view->state);
            return true;
        }
        if (!proposed || task->error.kind != ERROR_CONFLICT) {
            return false;
        }
    }
    return error_set(&task->error, ERROR_UNAVAILABLE,
                     "changes at other replicas kept coming first; try again");
}
