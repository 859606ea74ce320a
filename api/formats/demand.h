/* Demand files: router,name,count and optionally size. The counts of repeated rows add up. */
#pragma once

#include "api/text/source.h"
#include "solvers/model/demand.h"
#include "solvers/model/topology.h"

/* Streams the source. Every router must be a node of `topology`. `warnings` may be NULL. */
const struct demand *demand_read(struct source *source, const struct topology *topology,
                                 struct warnings *warnings, struct error *err);
