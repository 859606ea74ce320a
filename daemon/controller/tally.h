/* Private to the controller: the ledger, kept up with the store's log of reports. */
#pragma once

#include "daemon/controller/keeper.h"

/* A forecast, shared, with what it was made for. */
struct outlook {
    struct forecast *forecast;
    const struct topology *topology;
    const struct policy *policy;
    struct refcount refs;
};

/* Accepts NULL. */
void outlook_release(const struct outlook *outlook);

/* What every plan is made from. `outlook` may be NULL. End it with situation_free(). */
struct situation situation_of(struct controller *controller, const struct state *state,
                              const struct network *network, const struct policy *policy,
                              const struct outlook *outlook);
void situation_free(struct situation *situation);

struct tally_progress {
    uint64_t position; /* in the log: all before it is counted */
    uint64_t checkpoint_bytes;
    struct ledger_usage usage;
    bool stuck; /* on something that cannot be read */
};

struct tally;

struct tally *tally_new(void) NEVER_NULL;
void tally_free(struct tally *tally);

/* On any thread. */
struct tally_progress tally_progress(struct tally *tally);
/* The last that was made, to release; or NULL. */
const struct outlook *tally_last_outlook(struct tally *tally);

/* The rest are for the tally's lane. */

/* A step that counts every report acknowledged so far, by any replica. */
bool tally_follow(struct task *task);
/* The same, but content with what it has counted after `seconds`. */
bool tally_follow_for(struct task *task, double seconds);

/* After following. */
struct ledger *tally_ledger(struct tally *tally);
const struct outlook *tally_outlook(struct tally *tally, const struct topology *topology,
                                    const struct policy *policy, double now) NEVER_NULL;
/* The same for what is in force. It becomes the last outlook, which repairs go by. */
const struct outlook *tally_current_outlook(struct controller *controller,
                                            const struct state *state) NEVER_NULL;
/* Appends a checkpoint, and gives its position. False if the ledger is of another epoch. */
bool tally_save(struct tally *tally, const char *epoch, struct buffer *out, uint64_t *position);
