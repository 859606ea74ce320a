/*
 * The store is the truth: the topology, the policy, a log of reports, checkpoints of what they add
 * up to, routers' statuses and a history of plans. To it they are all bytes. Each call is one
 * transaction and blocks until that is durable. ERROR_UNAVAILABLE may pass; ERROR_SYSTEM is damage.
 */
#pragma once

#include "daemon/store/database.h"
#include "solvers/base/buffer.h"
#include "solvers/base/memory.h"

enum {
    KEY_LIFETIME_S = 24 * 3600,
    EPOCH_SIZE = 33,
};

/* A connection, for one thread at a time. It connects, and reconnects, when it is used. */
struct store;

struct store *store_new(struct database *database) NEVER_NULL;
void store_free(struct store *store);

/* One row says where everything stands. Times are by database_now(). */
struct store_head {
    char epoch[EPOCH_SIZE];
    uint64_t serial; /* rises with every write */
    uint64_t term;   /* rises whenever a daemon takes the lead */
    bool is_copy;    /* its original may have gone further, so it needs a new epoch before use */

    uint64_t topology_revision; /* each is 0 while there is none */
    uint64_t policy_revision;
    uint64_t plan_version;
    uint64_t latest_revision; /* rises with every plan, and every round that changed nothing */
    uint64_t status_revision;

    uint64_t log_end; /* positions in the log count bytes */
    uint64_t checkpoint_position;
    uint64_t checkpoint_id;

    /* Asking for a round draws a ticket, and a round answers those drawn before it began. */
    uint64_t asked;
    uint64_t answered;
    uint64_t published_for;     /* the last ticket answered by a round that published */
    struct error round_failure; /* why the last tickets got no plan; or ERROR_NONE */
    double round_wanted;        /* since when a change has awaited a round; or 0 */
    double round_began;         /* the last that finished; or 0 */
    double round_finished;

    double clock; /* at the last write, with the database's wall clock beside it */
    double wall;
};

bool store_read_head(struct store *store, struct store_head *head, struct error *err);
/* Tells clients that versions may have gone back. Forgets what routers have acknowledged. Does
 * nothing unless the store is still at `epoch`. */
bool store_renew_epoch(struct store *store, const char *epoch, struct error *err);
/* Whether a write of some size succeeds. */
bool store_probe(struct store *store, struct error *err);

/* Documents and plans. */

struct store_status {
    char *router;
    uint64_t table; /* when written, a version of 0 leaves the stored one */
    uint64_t routes;
    uint64_t filled;
    double time;
    bool failing;
    char *error; /* the last, or empty */
    double error_time;
};

/* A buffer's `data` is NULL where there is nothing new, or nothing at all. */
struct store_news {
    struct store_head head;
    struct buffer topology;
    struct buffer policy;
    struct buffer plan;
    struct buffer latest; /* of a round that changed nothing, since the plan */
    VECTOR(struct store_status) statuses;
};

/* All that differs from `known`, as of one moment; everything, if that is of another epoch. */
bool store_read_news(struct store *store, const struct store_head *known, struct store_news *news,
                     struct error *err);
void store_news_free(struct store_news *news);

struct store_round {
    uint64_t term; /* of the leader that ran it */
    uint64_t ticket;
    double began;
    bool was_current; /* no change came while it ran */
    struct error failure;
};

struct store_history_limits {
    uint64_t plans;
    uint64_t bytes; /* the plan in force is kept whatever it takes */
};

/* Pointers are NULL for what stays. */
struct store_change {
    const struct store_head *base; /* what it was worked out from */
    const struct buffer *topology;
    const struct buffer *policy;
    const struct buffer *plan; /* takes the next version */
    const char *headline;      /* the plan's, for the history */
    const struct buffer *latest;
    const struct store_round *round;
    bool wants_round;
    const char *const *removed_routers; /* whose statuses are dropped */
    size_t removed_count;
    struct store_history_limits history;
};

/* ERROR_CONFLICT if the epoch, the topology, the policy or the plan is no longer the base's, or if
 * a round's term is over. `head` receives the result. */
bool store_commit(struct store *store, const struct store_change *change, struct store_head *head,
                  struct error *err);
/* The ticket is head->asked. */
bool store_ask_round(struct store *store, struct store_head *head, struct error *err);

/* ERROR_NOT_FOUND if it is not kept, or the store has left `epoch`. */
bool store_read_plan(struct store *store, const char *epoch, uint64_t version, struct buffer *plan,
                     struct error *err);
/* Appends the headlines of up to `limit` plans below `before`, newest first, between commas. */
bool store_list_plans(struct store *store, uint64_t before, size_t limit, struct buffer *out,
                      struct error *err);

/* Reports. */

enum key_verdict {
    KEY_NEW,
    KEY_REPEATED,
    KEY_MISUSED, /* known, with another digest */
};

struct store_report {
    struct buffer bytes;
    const char *scope; /* whose key it is */
    const char *key;   /* or NULL */
    uint64_t digest;
    enum key_verdict verdict; /* the outcome: only KEY_NEW is logged */
};

/* What is committed at once. */
struct store_group {
    struct store_report *reports;
    size_t report_count;
    const struct store_status *statuses;
    size_t status_count;
    uint64_t position; /* the outcome: its reports lie from here to the end of the log */
};

bool store_append(struct store *store, struct store_group *group, struct store_head *head,
                  struct error *err);
/* Forgets some of the keys older than `time`, and says whether more are left. */
bool store_expire_keys(struct store *store, double time, bool *more, struct error *err);

/* A few megabytes of the log. */
struct store_excerpt {
    struct store_head head;
    struct buffer reports; /* each as by bytes_put_text() */
    bool truncated;        /* the log no longer reaches back so far: start from the checkpoint */
};

/* From `position`, which is 0, a checkpoint's, or an earlier one plus its excerpt's length. The
 * caller frees excerpt->reports. */
bool store_read_log(struct store *store, uint64_t position, struct store_excerpt *excerpt,
                    struct error *err);

/* The one at head->checkpoint_position; `bytes` stays empty if there is none. */
bool store_read_checkpoint(struct store *store, struct store_head *head, struct buffer *bytes,
                           struct error *err);
/* Replaces the checkpoint, and drops the log that is no longer needed. It is written in parts, so
 * that other writers get their turns. ERROR_CONFLICT unless the epoch and term are `leader`'s. */
bool store_write_checkpoint(struct store *store, const struct store_head *leader, uint64_t position,
                            const struct buffer *bytes, struct error *err);

/* The lead. */

/* Starts a new term. In a shared store, only the holder of the lock may. */
bool store_begin_term(struct store *store, struct store_head *head, struct error *err);

/*
 * For a shared store, on a connection used for nothing else but store_begin_term(). Reads the head,
 * and takes the lock if it is free. The lock is lost with the connection, which the server closes
 * if this is not called for LEAD_TIMEOUT_S.
 */
bool store_watch(struct store *store, struct store_head *head, bool *has_lock, struct error *err);
/* On that connection: returns when anything but a report is committed, or after `seconds`. */
void store_await_news(struct store *store, double seconds);

enum {
    LEAD_TIMEOUT_S = 5
};
