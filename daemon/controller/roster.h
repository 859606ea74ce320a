/* Private to the controller: what was last heard from each router of the topology. Thread-safe. */
#pragma once

#include "daemon/controller/health.h"
#include "daemon/store/store.h"

struct roster;

struct roster *roster_new(void) NEVER_NULL;
void roster_free(struct roster *roster);

/* Forgets the routers that `topology` (or NULL) lacks. Notes about those are ignored. */
void roster_fit(struct roster *roster, const struct topology *topology, double now);
/* The later time stands. */
void roster_note_report(struct roster *roster, const char *id, double time);
void roster_note_status(struct roster *roster, const struct store_status *status);

/* Sets the facts of `health`, and leaves the verdicts. Returns since when the router is known. */
double roster_read(struct roster *roster, const char *id, struct router_health *health);
/* By node of `topology`, the last table reported filled. The caller frees it. */
uint64_t *roster_filled(struct roster *roster, const struct topology *topology,
                        uint64_t newest_version) NEVER_NULL;
