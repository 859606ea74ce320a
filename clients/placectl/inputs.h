/* The flags and files that the offline commands share. Warnings go to standard error. */
#pragma once

#include "api/cli/flags.h"
#include "api/formats/topology.h"
#include "solvers/model/demand.h"

/* --topology FILE, required. */
extern const struct flag topology_file_flags[];
/* The same as an argument. */
extern const struct flag topology_argument_flags[];
/* --capacity, --unit, --origin, --origin-cost and --link-cost: what a topology file may lack. */
extern const struct flag topology_option_flags[];

/* Points into `args`, whose command has topology_option_flags. */
struct topology_options topology_options_of(const struct args *args);

/* The file that the flag "topology" names, with those options. Release the result. */
const struct topology *load_topology(const struct args *args, struct error *err);
/* The same, but one without an origin, on which nothing could be computed, is refused. */
const struct topology *load_topology_with_origin(const struct args *args, struct error *err);

/* The file that the flag "demand" names. Release the result. */
const struct demand *load_demand(const struct args *args, const struct topology *topology,
                                 struct error *err);

/* Ends the reading of a file: closes the source, prints and frees the warnings, and unless `ok`
 * puts the path before the message in `err`. Returns `ok`. */
bool finish_reading(struct source *source, const char *path, struct warnings *warnings, bool ok,
                    struct error *err);
