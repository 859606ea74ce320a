/* Reports for a ledger, written as text or drawn at random, and ways to look at what comes out. */
#pragma once

#include "solvers/base/rng.h"
#include "solvers/forecast/forecast.h"

/* A finished line of routers "r0", "r1", ..., with the origin beyond the first. */
const struct topology *line_of_routers(uint32_t count, uint64_t capacity);

/* Of one router, and empty. `seconds` may be NAN. */
struct report *report_at(uint32_t router, double received, double seconds);
/* Adds to the name "/NUMBER". */
void report_count(struct report *report, uint32_t name, double count);
/* Checks the report, adds it and frees it. */
void deliver(struct ledger *ledger, struct report *report);
/* The three together, for one name. */
void deliver_count(struct ledger *ledger, uint32_t router, double received, double seconds,
                   uint32_t name, double count);

/* Ranks from 0, with chances in proportion to 1 / (rank + 1) ^ exponent. */
struct zipf {
    uint32_t count;
    double *cumulative; /* the caller frees it */
};

struct zipf zipf_new(uint32_t count, double exponent);
double zipf_chance(const struct zipf *zipf, uint32_t rank);
uint32_t zipf_draw(const struct zipf *zipf, struct rng *rng);

/* The requests for "/NUMBER" at a node, or at all of them for NO_ID. */
double requests_for(const struct demand *demand, uint32_t name, uint32_t node);
/* The requests for all names at a node, or at all of them for NO_ID. */
double requests_at(const struct demand *demand, uint32_t node);
bool demands_equal(const struct demand *a, const struct demand *b);
