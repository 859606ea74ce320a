/* Who is silent, behind or failing, and why. */
#pragma once

#include "daemon/controller/state.h"

enum {
    ROUTER_ERROR_LENGTH_MAX = 1024 /* a longer one is cut */
};

/* What a router says of itself. A version of 0 is not given, and the one before stands. */
struct acknowledgement {
    uint64_t table;
    uint64_t routes;
    uint64_t filled;
    const char *error; /* NULL or empty: nothing is failing any more */
};

/* Times are in seconds since 1970, and NAN for never. Versions are 0 for none. */
struct router_health {
    double last_report;
    double last_status;
    uint64_t wanted_table;
    uint64_t wanted_routes;
    uint64_t table; /* these three as acknowledged */
    uint64_t routes;
    uint64_t filled;
    char error[ROUTER_ERROR_LENGTH_MAX + 1]; /* the last, even if it has passed; or empty */
    double error_time;

    bool silent;  /* it was heard from, or has a cache, but has sent no report for too long */
    bool behind;  /* it lacks the table or the routes in force */
    bool filling; /* it has the table in force, but has not yet fetched all of it */
    bool failing; /* its last status had an error */
    /* The gravest of "down", "failing", "silent", "behind", "filling" and "ok"; or "unused" for a
     * node without a cache that was never heard from. */
    const char *condition;
    char why[ROUTER_ERROR_LENGTH_MAX + 256]; /* every reason, in words; empty if there is none */
};
