/* Why a name has the copies that it has. Savings are weight times cost, over the demand's period.
 */
#pragma once

#include "solvers/planning/planning.h"

/* Why there is not one more copy. */
enum verdict {
    VERDICT_NO_DEMAND,
    VERDICT_NO_ORIGIN,
    VERDICT_UNKNOWN_SIZE,
    VERDICT_NO_GAIN,
    VERDICT_EXCLUDED,
    VERDICT_TOO_LARGE,
    VERDICT_OUTRANKED,
    VERDICT_BUDGET,
    VERDICT_FILL_COST,
    VERDICT_MAX_FILL,
    VERDICT_PAUSED,
    VERDICT_NOT_CHOSEN,
};

/* Both indexed by enum verdict: a word for programs, and a sentence for people. */
extern const char *const verdict_names[];
extern const char *const verdict_sentences[];

struct explained_demand {
    uint32_t router;
    double requests;
    struct service service; /* with a cost of NAN where the origin cannot be reached */
};

struct explained_copy {
    uint32_t node;
    double requests; /* that it serves */
    double saving;   /* what dropping it alone would cost */
    bool pinned;
};

/* The place where one more copy would do most good. */
struct prospect {
    uint32_t node; /* NO_ID if no copy would help */
    double saving;
    double displaced;  /* what the copies that it would evict save, at least; NAN if unknown */
    double fill_price; /* as a round weighs it */
};

/* Nodes are those of the situation's network. */
struct explanation {
    uint64_t size; /* in bytes; 0 for unknown */
    double requests;
    VECTOR(struct explained_demand) demand;
    VECTOR(struct explained_copy) copies;
    struct prospect next;
    enum verdict verdict;
};

/* The situation must have a plan in force. */
struct explanation plan_explain(const struct situation *situation, const char *name, size_t length);
void explanation_free(struct explanation *explanation);
