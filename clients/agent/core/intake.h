/* Turns the lines of a log into reports, on a thread of its own. */
#pragma once

#include "api/text/span.h"
#include "clients/agent/core/agent.h"
#include "solvers/model/names.h"

/* What one line says. */
struct sighting {
    char name[NAME_LENGTH_MAX + 1];
    size_t length; /* 0 for a line that is well-formed but of no interest */
    uint64_t size; /* of the whole object; 0 for unknown */
    bool entered;  /* from a client, rather than from another cache */
    bool reactive; /* the cache has a reactive part, which served it if `hit` */
    bool hit;
};

/* Sets every field. A name that it gives passes name_check(). */
typedef bool line_parser(struct span line, struct sighting *sighting, struct error *err);

struct intake;

/* `path` is as in tail_open(). When standard input ends, the agent is told to stop. */
struct intake *intake_start(struct agent *agent, const char *path, line_parser *parse,
                            struct error *err);
/* Call it once the agent must stop. What was read by then is in a report. */
void intake_stop(struct intake *intake);

/* The mean size of what was requested lately and is not in the plan; 0 if unknown. */
uint64_t intake_mean_size(const struct intake *intake);
