/* Placement files: any JSON with {"placement": {"r1": ["/a", "/b"]}}, such as a plan. */
#pragma once

#include "api/text/source.h"
#include "solvers/model/placement.h"

/* Takes the copies as they are, with a warning if they break a limit of the problem. Names that
 * the demand lacks change no metric, and are only counted. `warnings` may be NULL. */
struct placement *placement_read(struct source *source, const struct problem *problem,
                                 struct warnings *warnings, struct error *err);
