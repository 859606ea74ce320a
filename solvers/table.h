/* Every solver and its options, by name. All that is returned lives as long as the program. */
#pragma once

#include "solvers/solver.h"

size_t solver_count(void);
/* `index` is below solver_count(). */
const struct solver *solver_at(size_t index) NEVER_NULL;

/* On failure, these two say which names there are. */
const struct solver *solver_find(const char *name, struct error *err);
/* By its full name, such as "cpat.sigma2". */
const struct solver_option *solver_option_find(const char *name, struct error *err);

/* Whether the option takes that value: for one with choices, the index of a choice. */
bool solver_option_check(const struct solver_option *option, double value, struct error *err);
/* Reads and checks a value as users write it: a number, or the name of one of the choices. */
bool solver_option_parse(const struct solver_option *option, const char *text, double *value,
                         struct error *err);
