/*
 * Private to the controller: a short cut from the intake to the tally. Reports that were just
 * committed are still in memory, so they need not be read back. What does not fit here is dropped,
 * and then comes from the log as any other replica's reports do. Thread-safe.
 */
#pragma once

#include "daemon/store/store.h"
#include "solvers/forecast/report.h"

/* The reports of one commit, and where they lie in the log. */
struct batch {
    char epoch[EPOCH_SIZE];
    uint64_t start;
    uint64_t end;
    uint64_t memory;
    VECTOR(struct report *) reports;
    struct batch *next;
};

void batch_free(struct batch *batch);

struct handover;

struct handover *handover_new(void) NEVER_NULL;
void handover_free(struct handover *handover);
/* Takes over the batch. */
void handover_put(struct handover *handover, struct batch *batch);
/* The batch that starts at `position`, to free; or NULL. Drops those before it. */
struct batch *handover_take(struct handover *handover, const char *epoch, uint64_t position);
