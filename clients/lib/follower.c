/*
 * A follower holds a poll open with the ETag of what it has, and takes only what moves it forward.
 * Within an epoch that is a version no lower than any it has had. An epoch that it has not met is a
 * new or restored store, whose versions mean nothing beside the old ones, so it is taken as it is.
 * Past epochs are remembered, lest a replica that missed the restore lead it backward in one.
 */
#include "clients/lib/follower.h"

#include <inttypes.h>
#include <stdio.h>

#include "api/cli/clock.h"
#include "clients/lib/courier.h"
#include "clients/lib/state.h"
#include "solvers/base/hash.h"

/* Something in between may answer polls without holding them. */
#define IDLE_POLL_SPACING_S 1.0

enum {
    EPOCHS_REMEMBERED = 8
};

struct follower {
    struct courier courier;
    enum pdc_document kind;
    follower_callback *changed;
    void *data;
    struct state_dir dir;
    const struct document *held;
    bool wants_whole; /* the last delta did not fit */
    struct mark {
        uint64_t epoch_hash;
        uint64_t version;
    } marks[EPOCHS_REMEMBERED]; /* the highest version of each, the latest epoch first */
    char task[32];
    struct retry retry;
};

/* Notes the document's version, unless that would go backward. */
static bool advance(struct follower *follower, const struct document *document, struct error *err)
{
    struct mark *marks = follower->marks;
    struct mark mark = {hash_bytes(document->epoch, strlen(document->epoch), 0), document->version};
    size_t at = 0;
    while (at < EPOCHS_REMEMBERED - 1 && marks[at].epoch_hash != mark.epoch_hash) {
        at++;
    }
    if (marks[at].epoch_hash == mark.epoch_hash && marks[at].version > mark.version) {
        return error_set(err, ERROR_UNAVAILABLE,
                         "the controller offers version %" PRIu64 ", but %" PRIu64
                         " has been in force here",
                         mark.version, marks[at].version);
    }
    memmove(marks + 1, marks, at * sizeof *marks);
    marks[0] = mark;
    return true;
}

static void save(const struct follower *follower)
{
    if (!follower->dir.directory) {
        return;
    }
    const char *etag = follower->held->etag ? follower->held->etag : "";
    struct buffer payload = {0};
    struct error err;
    bytes_put_text(&payload, etag, strlen(etag));
    document_write(follower->held, &payload);
    if (!state_save(&follower->dir, document_kinds[follower->kind], &payload, &err)) {
        options_log(follower->courier.options, PDC_LOG_WARNING, "%s", err.message);
    }
    buffer_free(&payload);
}

static bool decode(void *data, struct bytes_reader *in)
{
    struct follower *follower = data;
    struct error err;
    size_t length;
    const char *text = bytes_get_text(in, &length);
    char *etag = length ? mem_text(text, length) : NULL;
    follower->held = document_parse(follower->kind, in->at, in->left, etag, NULL, &err);
    free(etag);
    return follower->held && advance(follower, follower->held, &err);
}

static bool take(struct follower *follower, const struct reply *reply, bool *news,
                 struct error *err)
{
    const struct document *before = follower->held;
    const struct document *next = document_parse(follower->kind, reply->body.data,
                                                 reply->body.length, reply->etag, before, err);
    follower->wants_whole = !next;
    if (!next || !advance(follower, next, err)) {
        document_release(next);
        transport_rotate(follower->courier.transport);
        return false;
    }
    bool new_epoch = before && strcmp(before->epoch, next->epoch) != 0;
    *news = !before || new_epoch || next->version != before->version;
    follower->held = next;
    document_release(before);
    if (*news) {
        options_log(follower->courier.options, new_epoch ? PDC_LOG_INFO : PDC_LOG_DEBUG,
                    "received %s %" PRIu64 "%s", document_kinds[next->kind], next->version,
                    new_epoch ? " of a new epoch: the controller's store was replaced" : "");
        /* Saved first, so that a restart cannot bring back an older one than was used. */
        save(follower);
        follower->changed(follower->data, next);
    }
    return true;
}

static bool ask(struct follower *follower, struct reply *reply, struct error *err)
{
    struct call call = {.wait_s = (int)follower->courier.options->poll_wait_s};
    if (follower->held && !follower->wants_whole) {
        call.if_none_match = follower->held->etag;
    }
    struct buffer path = {0};
    courier_write_path(&follower->courier, &path, document_kinds[follower->kind]);
    buffer_printf(&path, "?wait=%d%s", (int)call.wait_s,
                  call.if_none_match && follower->kind != PDC_ENC ? "&delta=true" : "");
    call.path = path.data;
    bool ok = transport_call(follower->courier.transport, &call, reply, err);
    buffer_free(&path);
    return ok;
}

/* Returns how long to rest before the next. */
static double poll_once(struct follower *follower)
{
    struct reply reply = {0};
    struct error err;
    bool news = false;
    double start = clock_monotonic();
    bool ok =
        ask(follower, &reply, &err) && (reply.status == 304 || take(follower, &reply, &news, &err));
    double elapsed = clock_monotonic() - start;
    double rest = news ? 0 : IDLE_POLL_SPACING_S - elapsed;
    if (ok) {
        retry_succeeded(&follower->retry, &follower->courier);
    } else if (reply.status == 503 &&
               elapsed >= 0.9 * (int)follower->courier.options->poll_wait_s) {
        /* Held to its end for want of a first plan, which the next poll should not miss. */
        options_log(follower->courier.options, PDC_LOG_DEBUG, "%s", err.message);
    } else {
        rest = retry_failed(&follower->retry, &follower->courier, &err, reply.retry_after_s);
    }
    reply_free(&reply);
    return rest;
}

static void *follow(void *data)
{
    struct follower *follower = data;
    while (!follower->courier.stopping) {
        courier_rest(&follower->courier, poll_once(follower));
    }
    return NULL;
}

static bool load(struct follower *follower, struct error *err)
{
    if (!state_load(&follower->dir, document_kinds[follower->kind], decode, follower, err)) {
        if (err->kind != ERROR_SYNTAX) {
            return false;
        }
        options_log(follower->courier.options, PDC_LOG_WARNING, "%s; starting without it",
                    err->message);
    }
    if (follower->held) {
        follower->changed(follower->data, follower->held);
    }
    return true;
}

struct follower *follower_start(const struct options *options, enum pdc_document kind,
                                follower_callback *changed, void *data, struct error *err)
{
    struct follower *follower = NEW(struct follower);
    follower->kind = kind;
    follower->changed = changed;
    follower->data = data;
    follower->dir = (struct state_dir){options->state_dir, options->router};
    snprintf(follower->task, sizeof follower->task, "follow the %s", document_kinds[kind]);
    follower->retry.task = follower->task;
    if (!courier_init(&follower->courier, options, err) || !load(follower, err) ||
        !courier_start(&follower->courier, follow, follower, err)) {
        follower_stop(follower);
        return NULL;
    }
    return follower;
}

void follower_stop(struct follower *follower)
{
    if (follower) {
        courier_finish(&follower->courier);
        document_release(follower->held);
        free(follower);
    }
}
