/* What one router, or many at once, saw in one stretch of time. */
#pragma once

#include "solvers/base/buffer.h"
#include "solvers/model/names.h"

/* The most that one count may be: sums of many stay exact, or at least finite. */
#define REPORT_COUNT_MAX 1e15
/* The most that `seconds` and `age_s` may be: ten years. */
#define REPORT_SECONDS_MAX 315360000.0

enum {
    REUSE_STEPS = 20
};

/* What a router says of its reactive part. Both figures are about the requests that reach it for
 * names that neither its table nor its routes hold. */
struct reactive_report {
    bool has_hits;
    bool has_curve;
    double hits; /* those that the reactive part served */
    /* curve[k]: those that an LRU cache of (k + 1) / REUSE_STEPS of the router's capacity would
     * have served. It never falls. See reuse.h. */
    double curve[REUSE_STEPS];
};

struct report_entry {
    uint32_t router; /* in `routers` */
    uint32_t name;   /* in `names` */
    double count;    /* above 0; repeats add up */
};

/* Set the first four fields directly, and the others through the functions. */
struct report {
    double received; /* seconds since 1970, by the controller's clock */
    double seconds;  /* the time covered; NAN for "since each router's last report" */
    double age_s;    /* how long before `received` that time ended */
    struct reactive_report reactive; /* of each of the routers; meant for a report of one */

    struct names *routers; /* ids; one without entries had no traffic */
    struct names *names;
    VECTOR(uint64_t) sizes; /* by name, the largest given; 0 for unknown */
    VECTOR(struct report_entry) entries;
};

/* Empty, with `seconds` NAN. */
struct report *report_new(void) NEVER_NULL;
void report_free(struct report *report);

/* The index of a router, which is added if it is new. */
uint32_t report_router(struct report *report, const char *id, size_t length);

/* Checks the name, the count and the size (0 for unknown). A count of 0 gives only the size. */
bool report_add(struct report *report, uint32_t router, const char *name, size_t length,
                double count, uint64_t size, struct error *err);

/* Checks the fields that are set directly, and the routers' ids. Call it before the report is
 * stored or given to a ledger. */
bool report_check(const struct report *report, struct error *err);

/* Appends the stored form, which is versioned and the same on every machine. */
void report_encode(const struct report *report, struct buffer *out);
/* Safe on any bytes. What it returns passes report_check(). */
struct report *report_decode(const char *bytes, size_t length, struct error *err);
