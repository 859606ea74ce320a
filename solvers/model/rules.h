/* Private to the model: the operator's rules, compiled into a problem. */
#pragma once

#include "solvers/model/problem.h"

/* Sets the exclusions and the pins of a problem whose contents and rooms are final. A rule that
 * cannot be met is named in the problem's warnings, and the others still hold. */
void rules_compile(struct problem *problem, const struct rule *rules, size_t rule_count);

/* The order of a problem's pins. */
int copy_compare(const void *a, const void *b);
