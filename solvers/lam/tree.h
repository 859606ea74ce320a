/*
 * The first loop of Algorithm 1, for one content: where its next copies should go, and what each
 * would save, on the tree that the paths of its requests form toward its origins.
 */
#pragma once

#include "solvers/model/placement.h"

#define NO_NODE UINT16_MAX

/* One more copy, after which the nearest copy upstream may do better elsewhere. */
struct step {
    double gain; /* the fall in the sum of weight times cost */
    uint16_t added;
    uint16_t vacated; /* the copy that migrates, or NO_NODE */
    uint16_t taken;   /* where to; NO_NODE if it stays, or if it is no longer of use anywhere */
};

/* Scratch memory for planning, sized for one problem. */
struct step_planner;

struct step_planner *step_planner_new(const struct problem *problem) NEVER_NULL;
void step_planner_free(struct step_planner *planner);

/* Plans up to `wanted` steps from the content's copies in `placement`, among the caches that have
 * space now. Returns how many there are; each gains something. */
uint32_t steps_plan(struct step_planner *planner, const struct placement *placement,
                    uint32_t content, struct step *steps, uint32_t wanted);
