/* What both back ends share: the client, the signal to stop, and what to tell the operator. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "api/cli/flags.h"
#include "clients/lib/placementd-client.h"

/* Each may have one complaint at a time. The gravest comes first. */
enum concern {
    CONCERN_APPLY, /* the plan is not in force */
    CONCERN_INPUT, /* requests are not being counted */
    CONCERN_STATE, /* a restart would lose something */
    CONCERN_FILL,  /* listed content is missing, or dropped content is still there */
    CONCERN_PLAN,  /* part of the plan cannot be expressed */
    CONCERNS
};

struct agent {
    struct pdc_client *client;
    const char *router;
    const char *state_dir; /* or NULL */
    int stop_fd;           /* readable from the first SIGTERM or SIGINT on */
    pthread_mutex_t lock;
    struct error complaints[CONCERNS];
};

/* Takes the client's options from the flags. `follow` is as in pdc_set(). Call it before any other
 * thread exists, and agent_finish() whatever it returns. */
bool agent_start(struct agent *agent, const struct args *args, const char *state_dir,
                 const char *follow, struct error *err);
/* Gives unsent reports a last, brief chance. */
void agent_finish(struct agent *agent);

/* Sleeps that long, or until the agent must stop; then it returns false. From any thread. */
bool agent_rest(const struct agent *agent, double seconds);
/* Sleeps that long at most. True if the plan has changed. */
bool agent_await_change(const struct agent *agent, double seconds);

/* The plan, once the table and the routes of one change have had a moment to both arrive. NULL
 * until there is a table. */
const struct pdc_view *agent_settled_view(const struct agent *agent);

/* Logs a complaint if it is new, and passes it to the controller. NULL withdraws it. */
void agent_complain(struct agent *agent, enum concern concern, const struct error *complaint);

/* How long to wait after one more failure in a row; `last_s` is 0 after a success. */
double agent_back_off(double last_s);
