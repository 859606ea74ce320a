#include "clients/agent/core/intake.h"

#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "api/cli/log.h"
#include "clients/agent/core/tail.h"

/* A report says what time it covers, so it waits until the log is read up to now; but only so
 * long, in case the log grows faster than it is read. */
#define CATCH_UP_MAX_S 10.0
#define SKIPPED_LOG_SPACING_S 60.0

enum {
    LOOK_EVERY_MS = 100,
    SIZES_AVERAGED = 10000,
};

struct intake {
    struct agent *agent;
    line_parser *parse;
    struct tail *tail;
    pthread_t thread;
    const struct pdc_view *view; /* during a read */

    uint64_t skipped;
    struct error last_skipped;
    double skipped_logged_at;

    double sizes_seen, size_average;
    _Atomic uint64_t mean_size;
};

static void note_size(struct intake *intake, const struct sighting *seen)
{
    if (seen->size > 0 && !pdc_view_holds(intake->view, seen->name, seen->length, NULL) &&
        !pdc_view_route(intake->view, seen->name, seen->length)) {
        intake->sizes_seen = fmin(intake->sizes_seen + 1, SIZES_AVERAGED);
        intake->size_average += ((double)seen->size - intake->size_average) / intake->sizes_seen;
    }
}

static void take_line(void *data, struct span line)
{
    struct intake *intake = data;
    struct pdc_client *client = intake->agent->client;
    struct sighting seen;
    if (!intake->parse(line, &seen, &intake->last_skipped)) {
        intake->skipped++;
        return;
    }
    if (seen.length > 0 && seen.entered) {
        pdc_count(client, seen.name, seen.length, 1, seen.size);
    }
    if (seen.length > 0 && seen.reactive) {
        pdc_note_dynamic(client, seen.name, seen.length, seen.size, seen.hit);
        note_size(intake, &seen);
    }
}

static enum tail_result catch_up(struct intake *intake)
{
    struct error err;
    enum tail_result result;
    double end = clock_monotonic() + CATCH_UP_MAX_S;
    do {
        intake->view = pdc_view_get(intake->agent->client);
        result = tail_read(intake->tail, clock_wall(), &err);
        pdc_view_release(intake->view);
    } while (result == TAIL_MORE && clock_monotonic() < end);
    intake->mean_size = (uint64_t)ceil(intake->size_average);
    agent_complain(intake->agent, CONCERN_INPUT, result == TAIL_FAILED ? &err : NULL);
    return result;
}

static void report(struct intake *intake)
{
    struct buffer bookmark = {0};
    struct error err;
    tail_write_bookmark(intake->tail, clock_wall(), &bookmark);
    bool ok = pdc_report(intake->agent->client, bookmark.data, bookmark.length) == 0 ||
              error_set(&err, ERROR_SYSTEM, "%s", pdc_error());
    agent_complain(intake->agent, CONCERN_STATE, ok ? NULL : &err);
    buffer_free(&bookmark);
}

static void mention_skipped(struct intake *intake, double spacing_s)
{
    if (intake->skipped > 0 && clock_monotonic() >= intake->skipped_logged_at + spacing_s) {
        log_warning("lines not counted: %" PRIu64 "; the last because %s", intake->skipped,
                    intake->last_skipped.message);
        intake->skipped = 0;
        intake->skipped_logged_at = clock_monotonic();
    }
}

static void *work(void *data)
{
    struct intake *intake = data;
    for (bool last = false; !last;) {
        last = !agent_rest(intake->agent, 0);
        enum tail_result result = catch_up(intake);
        if (result == TAIL_ENDED && !last) {
            log_info("standard input has ended");
            kill(getpid(), SIGTERM);
        }
        /* An empty report means no traffic, which a log that cannot be read does not show. */
        if (last || (result != TAIL_FAILED && pdc_report_due(intake->agent->client))) {
            report(intake);
        }
        mention_skipped(intake, last ? 0 : SKIPPED_LOG_SPACING_S);
        struct pollfd events[] = {
            {intake->agent->stop_fd, POLLIN, 0},
            {result == TAIL_FAILED ? -1 : tail_pipe(intake->tail), POLLIN, 0}};
        poll(events, LENGTH_OF(events), result == TAIL_MORE ? 0 : LOOK_EVERY_MS);
    }
    return NULL;
}

struct intake *intake_start(struct agent *agent, const char *path, line_parser *parse,
                            struct error *err)
{
    struct intake *intake = NEW(struct intake);
    struct span bookmark;
    bookmark.text = pdc_bookmark(agent->client, &bookmark.length);
    intake->agent = agent;
    intake->parse = parse;
    intake->skipped_logged_at = -INFINITY;
    intake->tail = tail_open(path, bookmark, take_line, intake, clock_wall());
    /* Stores where the log was joined, in case of a crash before the first interval is over. */
    if (bookmark.length == 0 && agent->state_dir) {
        report(intake);
    }
    int cause = pthread_create(&intake->thread, NULL, work, intake);
    if (cause != 0) {
        error_format(err, ERROR_SYSTEM, "cannot start a thread: %s", strerror(cause));
        tail_close(intake->tail);
        free(intake);
        return NULL;
    }
    return intake;
}

void intake_stop(struct intake *intake)
{
    pthread_join(intake->thread, NULL);
    tail_close(intake->tail);
    free(intake);
}

uint64_t intake_mean_size(const struct intake *intake)
{
    return intake->mean_size;
}
