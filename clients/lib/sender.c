/*
 * A report counts exactly once because it is frozen before it is first sent: it gets its key and
 * body, and is stored together with the caller's bookmark. Whatever happens next, it is sent again
 * as it is, and counting resumes from the bookmark. Only its age changes, so that goes in the
 * query.
 *
 * While n reports wait, the next covers n intervals. A day without a controller thus leaves about
 * 130 reports rather than 8,640, and repeats of a name add up in the counter instead of on disk.
 */
#include "clients/lib/sender.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "api/cli/clock.h"
#include "api/json/write.h"
#include "clients/lib/courier.h"
#include "clients/lib/outbox.h"
#include "clients/lib/state.h"

/* The status is repeated, because the controller may have lost it. */
#define STATUS_REPEAT_S 60.0
/* A slow link gets this long for each byte of a report, on top of the time-out. */
#define SECONDS_PER_BYTE 1e-5

struct sender {
    struct courier courier;
    struct counter *counter;
    struct reactive *reactive;
    struct state_dir dir;
    struct buffer first_bookmark;

    pthread_mutex_t reporting; /* taken first, and held while a report is made and stored */
    pthread_mutex_t lock;      /* guards the fields below */
    pthread_cond_t delivered;
    struct outbox outbox;
    double last_report; /* this and the due times are monotonic */
    double letter_due;
    char *status;
    bool status_delivered;
    double status_due;
    struct error last_failure;

    struct retry report_retry; /* these two are the thread's own */
    struct retry status_retry;
};

/* Making reports */

static struct letter write_letter(struct sender *sender, double start)
{
    struct letter letter = {.ended = clock_wall()};
    snprintf(letter.key, sizeof letter.key, "%016" PRIx64 "%016" PRIx64, random_word(),
             random_word());
    buffer_puts(&letter.body, "{");
    double seconds = round(1000 * (letter.ended - start)) / 1000;
    /* Otherwise the clock has jumped, and the controller's own reckoning is the better. */
    if (seconds >= 0 && seconds < 30 * 86400) {
        json_write_key(&letter.body, "seconds");
        json_write_number(&letter.body, fmax(seconds, 0.001));
    }
    uint64_t forgotten = counter_take(sender->counter, &letter.body);
    reactive_take(sender->reactive, &letter.body);
    buffer_puts(&letter.body, "}");
    if (forgotten > 0) {
        options_log(sender->courier.options, PDC_LOG_WARNING,
                    "%" PRIu64 " requests for rare names did not fit in the report; report more "
                    "often, or raise max-names",
                    forgotten);
    }
    return letter;
}

static void trim(struct sender *sender)
{
    const struct options *options = sender->courier.options;
    size_t dropped = outbox_trim(&sender->outbox, (size_t)options->max_backlog, clock_wall());
    if (dropped > 0) {
        options_log(options, PDC_LOG_WARNING,
                    "dropped the oldest %zu of the unsent reports: too old, or past max-backlog",
                    dropped);
    }
}

/* The caller holds `reporting`, which keeps the thread from sending what is not yet stored. */
static bool store(struct sender *sender, struct error *err)
{
    if (!sender->dir.directory) {
        return true;
    }
    struct buffer payload = {0};
    pthread_mutex_lock(&sender->lock);
    outbox_encode(&sender->outbox, &payload);
    pthread_mutex_unlock(&sender->lock);
    bool ok = state_save(&sender->dir, "reports", &payload, err);
    buffer_free(&payload);
    return ok;
}

static bool make_report(struct sender *sender, const void *bookmark, size_t length,
                        struct error *err)
{
    pthread_mutex_lock(&sender->reporting);
    struct letter letter = write_letter(sender, sender->outbox.period_start);
    pthread_mutex_lock(&sender->lock);
    outbox_add(&sender->outbox, letter);
    sender->outbox.period_start = letter.ended;
    sender->last_report = clock_monotonic();
    if (bookmark) {
        sender->outbox.bookmark.length = 0;
        buffer_append(&sender->outbox.bookmark, bookmark, length);
    }
    trim(sender);
    pthread_mutex_unlock(&sender->lock);
    bool ok = store(sender, err);
    pthread_mutex_unlock(&sender->reporting);
    return ok;
}

bool sender_report(struct sender *sender, const void *bookmark, size_t length, struct error *err)
{
    bool ok = make_report(sender, bookmark, length, err);
    courier_wake(&sender->courier);
    return ok;
}

static double report_due_time(const struct sender *sender)
{
    double intervals = fmax(1, (double)sender->outbox.letters.count);
    return sender->last_report + intervals * sender->courier.options->report_interval_s;
}

bool sender_report_due(struct sender *sender)
{
    pthread_mutex_lock(&sender->lock);
    bool due = clock_monotonic() >= report_due_time(sender);
    pthread_mutex_unlock(&sender->lock);
    return due;
}

const struct buffer *sender_bookmark(const struct sender *sender)
{
    return &sender->first_bookmark;
}

void sender_set_status(struct sender *sender, const char *json)
{
    pthread_mutex_lock(&sender->lock);
    if (!sender->status || strcmp(sender->status, json) != 0) {
        free(sender->status);
        sender->status = mem_string(json);
        sender->status_due = 0;
        sender->status_delivered = false;
        courier_wake(&sender->courier);
    }
    pthread_mutex_unlock(&sender->lock);
}

/* Delivering */

/* Returns 0 once the matter is settled, or else the time for another try. */
static double deliver(struct sender *sender, const struct call *call, struct retry *retry)
{
    struct reply reply = {0};
    struct error err;
    double again = 0;
    if (transport_call(sender->courier.transport, call, &reply, &err)) {
        retry_succeeded(retry, &sender->courier);
    } else if (reply.status == 400 || reply.status == 413 || reply.status == 422) {
        /* The same bytes would be refused for ever, and hold up all that follows. */
        options_log(sender->courier.options, PDC_LOG_WARNING, "cannot %s, and gave it up: %s",
                    retry->task, err.message);
    } else {
        double rest = retry_failed(retry, &sender->courier, &err, reply.retry_after_s);
        again = clock_monotonic() + rest;
        pthread_mutex_lock(&sender->lock);
        sender->last_failure = err;
        pthread_mutex_unlock(&sender->lock);
    }
    reply_free(&reply);
    return again;
}

/* A copy, because the outbox may drop the letter while it is on its way. */
static bool copy_due_letter(struct sender *sender, struct letter *copy)
{
    pthread_mutex_lock(&sender->reporting);
    pthread_mutex_lock(&sender->lock);
    trim(sender);
    bool due = sender->outbox.letters.count > 0 && clock_monotonic() >= sender->letter_due;
    if (due) {
        const struct letter *oldest = &sender->outbox.letters.items[0];
        *copy = *oldest;
        copy->body = (struct buffer){0};
        buffer_append(&copy->body, oldest->body.data, oldest->body.length);
    }
    pthread_mutex_unlock(&sender->lock);
    pthread_mutex_unlock(&sender->reporting);
    return due;
}

static void send_letter(struct sender *sender)
{
    struct letter letter;
    if (!copy_due_letter(sender, &letter)) {
        return;
    }
    struct buffer path = {0};
    courier_write_path(&sender->courier, &path, "reports?age_s=");
    number_write_whole(&path, (uint64_t)fmax(0, clock_wall() - letter.ended));
    struct call call = {.method = "POST",
                        .path = path.data,
                        .body = letter.body.data,
                        .body_length = letter.body.length,
                        .idempotency_key = letter.key,
                        .wait_s = SECONDS_PER_BYTE * (double)letter.body.length};
    double again = deliver(sender, &call, &sender->report_retry);
    pthread_mutex_lock(&sender->lock);
    sender->letter_due = again;
    if (again == 0) {
        outbox_remove(&sender->outbox, letter.key);
    }
    pthread_mutex_unlock(&sender->lock);
    buffer_free(&path);
    buffer_free(&letter.body);
}

static void send_status(struct sender *sender)
{
    pthread_mutex_lock(&sender->lock);
    char *status = clock_monotonic() >= sender->status_due ? mem_string(sender->status) : NULL;
    pthread_mutex_unlock(&sender->lock);
    if (!status) {
        return;
    }
    struct buffer path = {0};
    courier_write_path(&sender->courier, &path, "status");
    struct call call = {
        .method = "PUT", .path = path.data, .body = status, .body_length = strlen(status)};
    double again = deliver(sender, &call, &sender->status_retry);
    pthread_mutex_lock(&sender->lock);
    if (strcmp(status, sender->status) == 0) {
        sender->status_delivered = again == 0;
        sender->status_due = again == 0 ? clock_monotonic() + STATUS_REPEAT_S : again;
    }
    pthread_mutex_unlock(&sender->lock);
    buffer_free(&path);
    free(status);
}

static double seconds_until_work(struct sender *sender)
{
    pthread_mutex_lock(&sender->lock);
    double next = sender->status ? sender->status_due : INFINITY;
    if (sender->outbox.letters.count > 0) {
        next = fmin(next, sender->letter_due);
    }
    if (sender->courier.options->auto_report) {
        next = fmin(next, report_due_time(sender));
    }
    pthread_cond_broadcast(&sender->delivered);
    pthread_mutex_unlock(&sender->lock);
    return next - clock_monotonic();
}

static void report_and_warn(struct sender *sender)
{
    struct error err;
    if (!make_report(sender, NULL, 0, &err)) {
        options_log(sender->courier.options, PDC_LOG_WARNING, "%s", err.message);
    }
}

static void *work(void *data)
{
    struct sender *sender = data;
    while (!sender->courier.stopping) {
        if (sender->courier.options->auto_report && sender_report_due(sender)) {
            report_and_warn(sender);
        }
        send_status(sender);
        send_letter(sender);
        courier_rest(&sender->courier, seconds_until_work(sender));
    }
    return NULL;
}

static bool is_idle(const struct sender *sender)
{
    return sender->outbox.letters.count == 0 && (!sender->status || sender->status_delivered);
}

bool sender_flush(struct sender *sender, double timeout_s, struct error *err)
{
    double end = clock_monotonic() + fmin(fmax(timeout_s, 0), 1e6);
    struct timespec deadline = {(time_t)end, (long)(1e9 * (end - floor(end)))};
    pthread_mutex_lock(&sender->lock);
    sender->letter_due = 0;
    sender->status_due = sender->status_delivered ? sender->status_due : 0;
    error_format(&sender->last_failure, ERROR_UNAVAILABLE, "the controller has not answered yet");
    courier_wake(&sender->courier);
    for (int late = 0; !late && !is_idle(sender);) {
        late = pthread_cond_timedwait(&sender->delivered, &sender->lock, &deadline);
    }
    bool idle = is_idle(sender);
    *err = sender->last_failure;
    pthread_mutex_unlock(&sender->lock);
    return idle;
}

/* Starting and stopping */

static bool decode(void *outbox, struct bytes_reader *in)
{
    return outbox_decode(outbox, in);
}

static bool load(struct sender *sender, struct error *err)
{
    struct outbox *outbox = &sender->outbox;
    if (!state_load(&sender->dir, "reports", decode, outbox, err)) {
        if (err->kind != ERROR_SYNTAX) {
            return false;
        }
        options_log(sender->courier.options, PDC_LOG_WARNING, "%s; starting without it",
                    err->message);
    }
    /* With a bookmark the caller makes up for the time that it was away; without, that is lost. */
    if (outbox->bookmark.length > 0) {
        buffer_append(&sender->first_bookmark, outbox->bookmark.data, outbox->bookmark.length);
    } else {
        outbox->period_start = clock_wall();
    }
    sender->last_report = clock_monotonic();
    return true;
}

struct sender *sender_start(const struct options *options, struct counter *counter,
                            struct reactive *reactive, struct error *err)
{
    struct sender *sender = NEW(struct sender);
    sender->counter = counter;
    sender->reactive = reactive;
    sender->dir = (struct state_dir){options->state_dir, options->router};
    sender->report_retry.task = "send a report";
    sender->status_retry.task = "send the status";
    pthread_mutex_init(&sender->reporting, NULL);
    pthread_mutex_init(&sender->lock, NULL);
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&sender->delivered, &monotonic);
    pthread_condattr_destroy(&monotonic);
    if (!courier_init(&sender->courier, options, err) || !load(sender, err) ||
        !courier_start(&sender->courier, work, sender, err)) {
        sender_stop(sender);
        return NULL;
    }
    return sender;
}

void sender_stop(struct sender *sender)
{
    if (!sender) {
        return;
    }
    bool was_running = sender->courier.running;
    courier_finish(&sender->courier);
    struct error err;
    if (was_running && sender->courier.options->auto_report && sender->dir.directory) {
        report_and_warn(sender);
    } else if (was_running && !store(sender, &err)) {
        options_log(sender->courier.options, PDC_LOG_WARNING, "%s", err.message);
    }
    pthread_cond_destroy(&sender->delivered);
    pthread_mutex_destroy(&sender->lock);
    pthread_mutex_destroy(&sender->reporting);
    outbox_free(&sender->outbox);
    buffer_free(&sender->first_bookmark);
    free(sender->status);
    free(sender);
}
