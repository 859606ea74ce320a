/* Small networks, demand and placements, written as text. Items are parted by spaces. */
#pragma once

#include "solvers/model/evaluator.h"

/* Unfinished, so that a test can still set states. Nodes "a=2 b" (id=capacity), links
 * "a-b b-c=2.5" (cost 1 unless given), origins "c c=5 c=5:/video/" (node=cost:prefix). */
struct topology *build_topology(enum unit unit, const char *nodes, const char *links,
                                const char *origins);

/* Finishes the topology, and takes it over. */
const struct network *build_network(struct topology *topology);

/* "a:/x=3 b:/y=1,100": router:name=requests, and optionally the size. */
const struct demand *build_demand(const struct topology *topology, const char *rows);

/* Takes over the unfinished topology. NULL settings are the defaults. */
struct problem *build_problem(struct topology *topology, const char *demand,
                              const struct problem_settings *settings);

/* "a:/x b:/y": node:name, whatever the limits. */
struct placement *build_placement(const struct problem *problem, const char *copies);

/* Both fail the test if there is no such thing. */
uint32_t node_named(const struct topology *topology, const char *id);
uint32_t content_named(const struct problem *problem, const char *name);
