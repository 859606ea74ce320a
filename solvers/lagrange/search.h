/* The order of work: relax, dive, round and exchange, with doubling effort, until the gap closes.
 */
#pragma once

#include "solvers/lagrange/instance.h"

/* Fills in all of the solution. The instance must have an item. */
void search_run(struct instance *instance, struct solution *solution);
