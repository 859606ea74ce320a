/* The inside of the ledger, for this folder alone. Its times are on the ledger's own clock. */
#pragma once

#include "solvers/forecast/ledger.h"
#include "solvers/forecast/rows.h"

enum {
    SLICES_MAX = 160
};

/* What one router's reports in one slice come to. */
struct coverage {
    double seconds;
    double requests;
};

/* The reports that ended between two times. */
struct slice {
    double first;
    double last;
    bool inexact;                     /* the limits have blurred or dropped some of its counts */
    VECTOR(struct coverage) coverage; /* by router; shorter where the last ones have none */
    struct rows rows;
    VECTOR(struct report_entry) pending; /* not yet in `rows` */
};

struct router_record {
    double received; /* of its last report, on the reports' clock */
    double covered_until;
    double last_gap; /* between its last two reports; 0 while it has made only one */
    double guessed;  /* the seconds assumed for a first report that gave none, until its third */
    struct coverage lately; /* fading sums, for its usual rate */

    struct reactive_report reactive; /* fading sums too */
    double reactive_seconds;         /* the time that they cover */
    double untold_seconds;           /* reported since it last spoke of a reactive part */
};

struct size_record {
    uint64_t largest;
    uint64_t runner_up; /* the largest since then */
    double reported;    /* when `largest` last was */
};

struct ledger {
    struct ledger_limits limits;
    double interval_s;
    double window_s;

    double clock;  /* of the latest report; -INFINITY before the first */
    double offset; /* the ledger's clock less the reports': the sum of their steps back */

    struct names *router_ids;
    VECTOR(struct router_record) routers;
    struct names *names;
    VECTOR(struct size_record) sizes;
    size_t name_bytes;

    struct slice slices[SLICES_MAX + 1]; /* oldest first */
    size_t slice_count;
    double forgotten_requests;
};

static inline struct coverage slice_coverage(const struct slice *slice, uint32_t router)
{
    return router < slice->coverage.count ? slice->coverage.items[router] : (struct coverage){0};
}

static inline uint32_t ledger_export_name(const struct ledger *ledger, uint32_t name,
                                          struct demand_builder *builder)
{
    return demand_builder_name(builder, names_text(ledger->names, name),
                               names_length(ledger->names, name),
                               ledger->sizes.items[name].largest);
}

/* observed.c */

/* The first slice that reaches into the window; slice_count if none does. */
size_t ledger_window_start(const struct ledger *ledger, double now);
/* Each router's node in `topology`, or NO_ID; the caller frees it. Those that have none, but have
 * requests from slice `first` on, are named in `warnings`. */
uint32_t *ledger_nodes(const struct ledger *ledger, const struct topology *topology, size_t first,
                       struct warnings *warnings) NEVER_NULL;

/* slices.c */

void slice_free(struct slice *slice);
void slice_cover(struct slice *slice, uint32_t router, struct coverage more);
/* The slice for a report that ended at `end`. Valid until the ledger is next tidied. */
struct slice *ledger_slice_at(struct ledger *ledger, double end);
/* Joins the two neighbouring slices whose difference in time matters least. */
void ledger_join_slices(struct ledger *ledger);
/* Empties every slice's `pending`. */
void ledger_pack(struct ledger *ledger);

/* limits.c */

/* Brings the ledger within its limits. It may renumber names and routers. */
void ledger_tidy(struct ledger *ledger);
