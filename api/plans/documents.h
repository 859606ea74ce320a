/*
 * A plan's documents, appended to a buffer as JSON and a newline. Safe on any thread. `epoch` may
 * be NULL, and is then left out. `router` is a node of the plan's own topology.
 */
#pragma once

#include "solvers/base/buffer.h"
#include "solvers/planning/planning.h"

/* What a summary carries beyond its own fields. */
struct summary_extras {
    const bool *published;   /* or NULL */
    bool dry_run;            /* says so */
    bool placement;          /* as in the placement document */
    bool enc;                /* as in the network's ENC document */
    const struct plan *base; /* `diff`, as the routers of a diff from this plan; or NULL */
};

/* `extras` may be NULL. */
void plan_write_summary(struct buffer *out, const struct plan *plan, const char *epoch,
                        const struct summary_extras *extras);
/* The summary without what is given per node, nor a newline: an element of the history. */
void plan_write_headline(struct buffer *out, const struct plan *plan, const char *epoch);
void plan_write_placement(struct buffer *out, const struct plan *plan, const char *epoch);

void plan_write_table(struct buffer *out, const struct plan *plan, const char *epoch,
                      uint32_t router);
/* Needs no older plan, as a table remembers its last few versions. False, with nothing written,
 * if `since` is not among them. */
bool plan_write_table_delta(struct buffer *out, const struct plan *plan, const char *epoch,
                            uint32_t router, uint64_t since);

void plan_write_routes(struct buffer *out, const struct plan *plan, const char *epoch,
                       uint32_t router);
/* False, with nothing written, if `base` lacks the router. */
bool plan_write_routes_delta(struct buffer *out, const struct plan *plan, const char *epoch,
                             uint32_t router, const struct plan *base);

/* `candidate` is from plan_candidate(), or NULL for the plan's own copies. */
void plan_write_enc(struct buffer *out, const struct plan *plan, const char *epoch,
                    const struct candidate *candidate);
void plan_write_router_enc(struct buffer *out, const struct plan *plan, const char *epoch,
                           uint32_t router);

/* What a draining router still holds, and why; null for another router. No newline: it is a value
 * for the router's status. */
void plan_write_drain(struct buffer *out, const struct plan *plan, uint32_t router);

/* What turns `from` into `to`. */
void plan_write_diff(struct buffer *out, const struct plan *from, const struct plan *to,
                     const char *epoch);

/* Explains a name in the plan in force, which must exist, by the situation's policy and its
 * forecast or demand, if it has one. Takes milliseconds. */
void plan_write_explanation(struct buffer *out, const struct situation *situation,
                            const char *epoch, const char *name, size_t length);
