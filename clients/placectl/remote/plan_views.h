/* Plans and their differences, for people. */
#pragma once

#include "clients/placectl/remote/fields.h"

/* The columns of a list of plans. */
extern const struct field plan_columns[];

/* A plan's summary, with the outcome of a solve, a restore or a dry run if it is one. */
void show_plan(const json_t *plan);
void show_diff(const json_t *diff);
