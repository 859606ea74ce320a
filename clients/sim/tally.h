/* Adds a trace up into demand, in bounded memory. */
#pragma once

#include "api/traces/record.h"
#include "solvers/model/demand.h"

struct tally;

/* Exact while it takes under about `bytes_max`. Past that, the least requested names are
 * forgotten, and count from 0 if they come again. */
struct tally *tally_new(size_t bytes_max) NEVER_NULL;
void tally_free(struct tally *tally);

void tally_add(struct tally *tally, const struct trace_record *record);

/* The requests that were forgotten. */
uint64_t tally_lost(const struct tally *tally);
/* To release. */
const struct demand *tally_demand(const struct tally *tally) NEVER_NULL;
