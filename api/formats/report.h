/*
 * Routers' reports, recognised by content. CSV has the columns name,count and optionally size.
 * JSON is an object with `counts` and optionally `sizes`, `seconds`, `age_s`, `dynamic_hits` and
 * `dynamic_curve`. A report is read whole or not at all, and errors name the line.
 */
#pragma once

#include "api/text/source.h"
#include "solvers/forecast/report.h"
#include "solvers/model/topology.h"

/* One router's report, to free. The caller sets `received` and what a query says, and then calls
 * report_check(). `warnings` may be NULL. */
struct report *report_read(struct source *source, const char *router, struct warnings *warnings,
                           struct error *err);

/* The same for a demand file (router,name,count and optionally size). Every router must be a node
 * of `topology`; NULL accepts any. */
struct report *report_read_bulk(struct source *source, const struct topology *topology,
                                struct warnings *warnings, struct error *err);
