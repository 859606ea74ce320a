/*
 * A router's measure of what a reactive part would be worth, at every size at once and whatever
 * size it has now: the `dynamic_curve` of its reports. It keeps hashes of names, never contents.
 */
#pragma once

#include "solvers/forecast/report.h"

struct reuse_meter;

/* `capacity` is the router's whole cache, in the topology's unit. Memory is bounded whatever it
 * is. When the capacity changes, start a new meter. */
struct reuse_meter *reuse_meter_new(uint64_t capacity) NEVER_NULL;
void reuse_meter_free(struct reuse_meter *meter);

/* Notes a request that reached the router for a name that neither its table nor its routes hold,
 * whether the reactive part served it or not. `size` is in the topology's unit. */
void reuse_meter_add(struct reuse_meter *meter, const char *name, size_t length, uint64_t size);

/* The curve of the requests since the last call. */
void reuse_meter_take(struct reuse_meter *meter, double curve[REUSE_STEPS]);
