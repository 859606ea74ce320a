/*
 * The controller as its endpoints see it. Call everything here on its loop; nothing blocks.
 *
 * A call that takes a `controller_done` copies or retains its arguments, unless it says otherwise,
 * and completes exactly once, on the loop, never from within the call. By then controller_state()
 * shows its effect. A call that fails has changed nothing. Any of them may fail with
 * ERROR_UNAVAILABLE (the store is away or full, a queue is at its limit, the daemon is stopping)
 * or ERROR_SYSTEM (stored data is damaged); the other failures are given with each.
 */
#pragma once

#include <jansson.h>
#include <uv.h>

#include "daemon/controller/health.h"
#include "daemon/controller/state.h"
#include "solvers/forecast/ledger.h"

/* In place of a revision: the change is not conditional. */
#define ANY_REVISION UINT64_MAX

enum {
    IDEMPOTENCY_KEY_LENGTH_MAX = 255
};

struct controller;

/* Valid during the callback; retain what is needed longer. Each call says which fields it sets. */
struct answer {
    const struct error *error; /* NULL on success */
    const struct state *state; /* always set: after a change, the state that it made */
    const struct plan *plan;
    const struct warnings *warnings;
    const struct buffer *json; /* a whole document */
    const double *requests;    /* by node of state->topology */
    double total;
    bool published;
    bool repeated;
};

typedef void controller_done(void *data, const struct answer *answer);

/* Life. */

struct controller_settings {
    const char *state_dir;       /* for SQLite */
    const char *database;        /* a PostgreSQL URI in its place, or NULL */
    const struct topology *seed; /* for a store without a topology, or NULL */
    unsigned threads;            /* for solving; 0 for one per processor */
    uint64_t history_plans;      /* the most plans to keep... */
    uint64_t history_bytes;      /* ...and the most that they may take */
    uint64_t pending_bytes;      /* the most that reports may take while they wait for the store */
};

/* Opens the store and loads what is in force. This alone blocks. */
struct controller *controller_start(uv_loop_t *loop, const struct controller_settings *settings,
                                    struct error *err);
/* Cancels solves and soon completes every call in progress; later calls fail. The controller keeps
 * the loop running only while a call is in progress. */
void controller_stop(struct controller *controller);
/* Once the loop has ended. Runs it once more, to close handles. */
void controller_free(struct controller *controller);

/* What is in force. */

/* Valid until control returns to the loop, unless retained. */
const struct state *controller_state(const struct controller *controller);
/* The one observer, called after controller_state() has changed in any way. NULL for none. */
void controller_observe(struct controller *controller, void (*changed)(void *data), void *data);

/* Whether other daemons may change the store, so that controller_state() can lag by a moment. */
bool controller_is_replica(const struct controller *controller);
/* Catches up with what other replicas have committed. Use it before refusing an unknown router or
 * version, and before showing the topology, the policy or routers. If the store is away it fails
 * at once, and the state at hand is the one to serve. */
void controller_refresh(struct controller *controller, controller_done *done, void *data);

/*
 * Changes. ERROR_CONFLICT if the document is not at `revision`, ERROR_INVALID for a bad patch.
 * `published` tells whether a repaired plan was committed along with the change.
 */

/* A node whose state is not given keeps the one it had. Sets `warnings`. */
void controller_put_topology(struct controller *controller, const struct topology *topology,
                             uint64_t revision, controller_done *done, void *data);
/* A merge patch; `revision` is the topology's. ERROR_NOT_FOUND for an unknown router. The caller
 * may only json_decref() a patch once it has been given here, or to any call below. */
void controller_patch_router(struct controller *controller, const char *id, json_t *patch,
                             uint64_t revision, controller_done *done, void *data);
void controller_patch_policy(struct controller *controller, json_t *patch, uint64_t revision,
                             controller_done *done, void *data);

/* Reports. */

struct idempotency {
    const char *router; /* whose keys; NULL for those of bulk reports */
    const char *key;    /* printable UTF-8, within IDEMPOTENCY_KEY_LENGTH_MAX */
    uint64_t digest;    /* of the body, by a hash that never changes: it is stored */
};

/* Takes `report`, which has passed report_check(), and sets its `received`. The caller has checked
 * its routers against the topology. `idempotency` may be NULL. Completes once the report is
 * durable; sets `repeated`. ERROR_INVALID if the key was used with another body. */
void controller_report(struct controller *controller, struct report *report,
                       const struct idempotency *idempotency, controller_done *done, void *data);

/* These see every report acknowledged before the call, by any replica. */

/* Sets `total` and `requests`, which is NULL without a topology. */
void controller_demand(struct controller *controller, const char *name, controller_done *done,
                       void *data);
/* Sets `json`. ERROR_UNAVAILABLE before the first plan. */
void controller_explain(struct controller *controller, const char *name, controller_done *done,
                        void *data);
/* Sets `plan`, with fresh metrics, and `published`. ERROR_CONFLICT without a topology, or with
 * neither demand nor a plan. */
void controller_solve(struct controller *controller, controller_done *done, void *data);
/* The same, changing nothing: `published` is what it would have been, and state->plan the plan to
 * compare with. `policy_patch` and `topology` may each be NULL. Unless `restore` is 0, that
 * version is restored in place of solving; ERROR_NOT_FOUND if it is not kept. */
void controller_dry_run(struct controller *controller, json_t *policy_patch,
                        const struct topology *topology, uint64_t restore, controller_done *done,
                        void *data);

/* History. ERROR_NOT_FOUND for a version that never was, or is no longer kept. */

/* Sets `json` to {"epoch": ..., "plans": [plan_write_headline(), ...]}, newest first: at most
 * `limit` of those below the version `before` (UINT64_MAX for all). */
void controller_history(struct controller *controller, uint64_t before, size_t limit,
                        controller_done *done, void *data);
/* Sets `plan`. The last few that were asked for or in force are at hand, so a crowd is cheap. */
void controller_plan(struct controller *controller, uint64_t version, controller_done *done,
                     void *data);
/* Publishes that placement again and pauses solving, in one step. Sets `plan` and `published`. */
void controller_restore(struct controller *controller, uint64_t version, controller_done *done,
                        void *data);

/* Routers. */

/* Completes once it is durable. The caller has checked the router against the topology. */
void controller_put_status(struct controller *controller, const char *id,
                           const struct acknowledgement *acknowledgement, controller_done *done,
                           void *data);
/* For a node of controller_state()'s topology. Quick enough to call for every node. */
void controller_router(const struct controller *controller, uint32_t node,
                       struct router_health *health);

/* Figures for metrics and status. Counters are this process's, since it started. */

struct controller_stats {
    const char *store;     /* "sqlite" or "postgresql" */
    bool store_up;         /* it can be read and written */
    char store_error[512]; /* why not */
    uint64_t store_errors; /* failed operations */
    bool leader;           /* this daemon solves */
    uint64_t term;         /* how often a daemon has taken the lead, in this store */
    uint64_t reports;      /* committed here */
    uint64_t report_entries;
    uint64_t reports_repeated;
    uint64_t reports_refused; /* for want of room or of a store */
    uint64_t commits;         /* groups of reports and statuses */
    double commit_seconds;    /* their sum */
    uint64_t pending_reports; /* waiting for the store */
    uint64_t pending_bytes;
    uint64_t ledger_lag_bytes; /* durable, but not yet counted */
    struct ledger_usage ledger;
    bool solving;
    uint64_t rounds_published;
    uint64_t rounds_unchanged;
    uint64_t rounds_cancelled; /* overtaken by a change */
    uint64_t rounds_failed;
    double round_seconds;  /* the last one's */
    double last_round;     /* when any replica last finished one, since 1970; NAN for never */
    double next_round_s;   /* until the next is due; NAN if paused or without a topology */
    char round_error[512]; /* why the last one gave no plan; or empty */
    uint64_t repairs;      /* published */
};

void controller_stats(const struct controller *controller, struct controller_stats *stats);
