/* What solve, evaluate and curve all work on: a network, its demand and a policy, from flags. */
#pragma once

#include "api/cli/flags.h"
#include "solvers/planning/planning.h"

/* --demand FILE, required, and --threads. */
extern const struct flag study_flags[];
/* --resize and --quiet, for commands that call study_solve(). */
extern const struct flag round_flags[];

struct study {
    const struct args *args;
    const struct policy *policy;
    const struct network *network;
    const struct demand *demand;
    struct workers *workers;
};

/* Loads the study, gives it to `use`, and frees it. */
bool study_run(const struct args *args, bool (*use)(const struct study *, struct error *),
               struct error *err);

/* One planning round under `policy`, with progress on a terminal. From the first call on, Ctrl-C
 * ends a round with the best plan so far, and a later one ends the program. */
bool study_solve(const struct study *study, const struct policy *policy, struct outcome *outcome,
                 struct error *err);
bool study_interrupted(void);
