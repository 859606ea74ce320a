/* Private to the controller: the last few plans that were in force or asked for. Thread-safe. */
#pragma once

#include "daemon/controller/tasks.h"

struct shelf;

/* It withholds a plan that a history of that length has lost. */
struct shelf *shelf_new(uint64_t history_plans) NEVER_NULL;
void shelf_free(struct shelf *shelf);
/* Retains the plan. */
void shelf_put(struct shelf *shelf, const char *epoch, const struct plan *plan);
/* A plan to release, or NULL. */
const struct plan *shelf_get(struct shelf *shelf, const struct state *state, uint64_t version);

/* Within a step: from the shelf, or else from the store. NULL on failure. */
const struct plan *shelf_fetch(struct task *task, uint64_t version);
