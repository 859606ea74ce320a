/*
 * A name is probed, fetched if it is absent, and probed again, because a 200 from the origin does
 * not mean that nginx kept it. Probes and purges never leave the machine, so only fetches are
 * paced.
 */
#include "clients/agent/nginx/filler.h"

#include <math.h>
#include <string.h>

#include "api/cli/clock.h"
#include "clients/agent/nginx/control.h"

/* Unused turns are kept this long, since no timer is exact. */
#define CREDIT_MAX_S 0.01

enum step {
    IDLE,
    PROBING,
    AWAITING_TURN,
    FETCHING,
    VERIFYING,
    PURGING,
};

struct slot {
    enum step step;
    struct chore chore;
    struct control control;
    char hint[160]; /* why nginx may not have kept what was fetched */
};

struct filler {
    const struct setup *setup;
    struct stock *stock;
    struct pace pace;
    CURLM *multi;
    struct slot *slots;
    double next_turn; /* when a fetch may start */
    size_t served_last;
};

struct filler *filler_new(const struct setup *setup, struct stock *stock, struct pace pace)
{
    struct filler *filler = NEW(struct filler);
    *filler = (struct filler){.setup = setup,
                              .stock = stock,
                              .pace = pace,
                              .multi = curl_multi_init(),
                              .slots = NEW_ARRAY(struct slot, pace.parallel)};
    return filler;
}

static void begin(struct filler *filler, struct slot *slot, enum step step)
{
    enum errand errand = step == FETCHING  ? ERRAND_FETCH
                         : step == PURGING ? ERRAND_PURGE
                                           : ERRAND_PROBE;
    slot->step = step;
    control_prepare(&slot->control, filler->setup, errand, slot->chore.name);
    curl_easy_setopt(slot->control.easy, CURLOPT_PRIVATE, slot);
    curl_multi_add_handle(filler->multi, slot->control.easy);
}

static void finish(struct filler *filler, struct slot *slot, enum outcome outcome,
                   const char *cause)
{
    struct error why = {0};
    if (outcome != OUTCOME_DONE) {
        error_format(&why, ERROR_UNAVAILABLE, "\"%.100s\": %s", slot->chore.name, cause);
    }
    curl_multi_remove_handle(filler->multi, slot->control.easy);
    stock_finish(filler->stock, &slot->chore, outcome, &why, clock_monotonic());
    slot->step = IDLE;
}

static void finish_with_status(struct filler *filler, struct slot *slot, enum outcome outcome,
                               const char *who)
{
    char cause[100];
    snprintf(cause, sizeof cause, "%s answered HTTP %ld", who, control_status(&slot->control));
    finish(filler, slot, outcome, cause);
}

static void guess_obstacle(struct slot *slot)
{
    static const char *const headers[] = {"Set-Cookie", "Vary", "Cache-Control", "Expires"};
    snprintf(slot->hint, sizeof slot->hint, "nginx did not keep it; see its error log");
    for (size_t i = 0; i < LENGTH_OF(headers); i++) {
        const char *value = control_header(&slot->control, headers[i]);
        if (*value && strcasecmp(value, "Accept-Encoding") != 0) {
            /* A cookie may be a secret. */
            snprintf(slot->hint, sizeof slot->hint,
                     "nginx did not keep it; the origin sends %s: %s", headers[i],
                     i == 0 ? "..." : value);
            return;
        }
    }
}

static void after_fetch(struct filler *filler, struct slot *slot)
{
    long status = control_status(&slot->control);
    if (status >= 500 || status == 408 || status == 429) {
        finish_with_status(filler, slot, OUTCOME_FAILED, "the origin, or nginx for it,");
    } else if (status != 200) {
        finish_with_status(filler, slot, OUTCOME_REFUSED, "the origin");
    } else {
        guess_obstacle(slot);
        begin(filler, slot, VERIFYING);
    }
}

static void charge_bytes(struct filler *filler, const struct slot *slot)
{
    curl_off_t bytes = 0;
    curl_easy_getinfo(slot->control.easy, CURLINFO_SIZE_DOWNLOAD_T, &bytes);
    filler->next_turn += (double)bytes / filler->pace.bytes_per_s;
}

static void advance(struct filler *filler, struct slot *slot, CURLcode result)
{
    curl_multi_remove_handle(filler->multi, slot->control.easy);
    if (slot->step == FETCHING) {
        charge_bytes(filler, slot);
    }
    if (result != CURLE_OK) {
        finish(filler, slot, OUTCOME_FAILED, curl_easy_strerror(result));
    } else if (slot->step == FETCHING) {
        after_fetch(filler, slot);
    } else if (slot->step == PURGING) {
        bool gone = control_found_purged(&slot->control);
        finish_with_status(filler, slot, gone ? OUTCOME_DONE : OUTCOME_FAILED, "nginx");
    } else if (control_found_stored(&slot->control)) {
        finish(filler, slot, OUTCOME_DONE, NULL);
    } else if (slot->step == VERIFYING) {
        finish(filler, slot, OUTCOME_NOT_STORED, slot->hint);
    } else {
        slot->step = AWAITING_TURN;
    }
}

/* Returns whether a slot is left waiting for its turn. */
static bool start_due(struct filler *filler, double now)
{
    bool waiting = false;
    /* Turns go round, so that no slot's name is passed over for ever. */
    size_t first = filler->served_last + 1;
    for (size_t i = 0; i < filler->pace.parallel; i++) {
        struct slot *slot = &filler->slots[(first + i) % filler->pace.parallel];
        if (slot->step == IDLE && stock_next(filler->stock, now, &slot->chore)) {
            begin(filler, slot, slot->chore.kind == CHORE_FILL ? PROBING : PURGING);
        } else if (slot->step == AWAITING_TURN && now >= filler->next_turn) {
            filler->next_turn =
                fmax(filler->next_turn, now - CREDIT_MAX_S) + 1 / filler->pace.objects_per_s;
            filler->served_last = slot - filler->slots;
            begin(filler, slot, FETCHING);
        }
        waiting |= slot->step == AWAITING_TURN;
    }
    return waiting;
}

void filler_work(struct filler *filler, double seconds, int first_fd, int second_fd)
{
    double now = clock_monotonic();
    if (start_due(filler, now)) {
        seconds = fmin(seconds, fmax(filler->next_turn - now, 0));
    }
    struct curl_waitfd extra[] = {{first_fd, CURL_WAIT_POLLIN, 0},
                                  {second_fd, CURL_WAIT_POLLIN, 0}};
    int count;
    curl_multi_poll(filler->multi, extra, LENGTH_OF(extra), (int)ceil(1000 * seconds), NULL);
    curl_multi_perform(filler->multi, &count);
    for (const CURLMsg *done; (done = curl_multi_info_read(filler->multi, &count));) {
        void *slot;
        curl_easy_getinfo(done->easy_handle, CURLINFO_PRIVATE, &slot);
        advance(filler, slot, done->data.result);
    }
}

void filler_abandon_unlisted(struct filler *filler)
{
    for (struct slot *slot = filler->slots; slot < filler->slots + filler->pace.parallel; slot++) {
        if (slot->step != IDLE && slot->step != PURGING &&
            !stock_lists(filler->stock, slot->chore.name)) {
            finish(filler, slot, OUTCOME_DONE, NULL);
        }
    }
}

void filler_free(struct filler *filler)
{
    for (struct slot *slot = filler->slots; slot < filler->slots + filler->pace.parallel; slot++) {
        if (slot->step != IDLE) {
            finish(filler, slot, OUTCOME_FAILED, "the agent is stopping");
        }
        control_free(&slot->control);
    }
    curl_multi_cleanup(filler->multi);
    free(filler->slots);
    free(filler);
}
