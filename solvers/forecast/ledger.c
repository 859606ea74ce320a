/*
 * Taking reports in.
 *
 * Besides its counts, every report adds the seconds that it covers to its router's account. The
 * forecast measures time by those seconds alone, so this file is the only one that has to make
 * sense of the clock.
 */
#include <math.h>

#include "solvers/forecast/ledger_state.h"

/* A smaller step back may be two replicas' clocks that differ, and makes a report merely late. */
#define CLOCK_STEP_S 300.0
/* A silence this many times the usual may be a downtime or a step of the clock. */
#define ODD_GAP 3.0
/* The usual silence of a router that has reported only once is taken to be at most this. */
#define FIRST_GAP_S 1200.0
/* Reports that come faster than this are a batch, not a schedule. */
#define HABIT_MIN_S 0.5
/* In intervals: how long a router's rate and its reactive figures are remembered, and how long it
 * may report without the latter. */
#define ROUTER_MEMORY 12.0
#define UNTOLD_MAX 3.0

struct ledger *ledger_new(const struct ledger_limits *limits)
{
    struct ledger *ledger = NEW(struct ledger);
    ledger->limits = limits ? *limits : ledger_default_limits;
    ledger->clock = -INFINITY;
    ledger->router_ids = names_new();
    ledger->names = names_new();
    ledger_set_periods(ledger, 60, 3600);
    return ledger;
}

void ledger_free(struct ledger *ledger)
{
    if (!ledger) {
        return;
    }
    for (size_t s = 0; s < ledger->slice_count; s++) {
        slice_free(&ledger->slices[s]);
    }
    names_release(ledger->router_ids);
    names_release(ledger->names);
    free(ledger->routers.items);
    free(ledger->sizes.items);
    free(ledger);
}

void ledger_set_periods(struct ledger *ledger, double interval_s, double window_s)
{
    ledger->interval_s = interval_s;
    ledger->window_s = window_s;
}

/* Returns the report's time on the ledger's clock, which never steps back. */
static double advance_clock(struct ledger *ledger, double received)
{
    if (received + ledger->offset < ledger->clock - CLOCK_STEP_S) {
        ledger->offset = ledger->clock - received;
    }
    ledger->clock = fmax(ledger->clock, received + ledger->offset);
    return received + ledger->offset;
}

/* What a router's first report covered, judged by a later one that came after `gap`. A long gap is
 * believed at once. A short one must be a habit: a few reports in a row, by hand, are none. */
static double revised_guess(const struct router_record *record, double gap, double requests)
{
    if (record->last_gap == 0) {
        return fmax(record->guessed, gap);
    }
    if (gap < HABIT_MIN_S || fabs(gap - record->last_gap) > gap / 4 || requests == 0) {
        return record->guessed;
    }
    double implied = record->lately.requests * gap / requests - record->last_gap;
    return fmin(fmax(implied, gap), record->guessed);
}

static void correct_guess(struct ledger *ledger, uint32_t router, double seconds)
{
    struct router_record *record = &ledger->routers.items[router];
    double more = seconds - record->guessed;
    record->guessed = seconds;
    for (size_t s = 0; s < ledger->slice_count; s++) {
        if (slice_coverage(&ledger->slices[s], router).seconds > 0) {
            struct coverage *first = &ledger->slices[s].coverage.items[router];
            first->seconds = fmax(first->seconds + more, 0);
            record->lately.seconds = fmax(record->lately.seconds + more, 0);
            return;
        }
    }
}

/* The time covered by a report that does not say. After an odd silence the router may have kept
 * counting, or been down too, or the clock may have jumped: its usual rate tells which. */
static double seconds_since_last(struct ledger *ledger, uint32_t router,
                                 const struct report *report, double end, double requests)
{
    const struct router_record *record = &ledger->routers.items[router];
    if (report->received < record->received) {
        return fmin(record->last_gap, ledger->interval_s);
    }
    double gap = fmax(end - record->covered_until, 0);
    double usual = fmax(record->last_gap > 0 ? record->last_gap : FIRST_GAP_S, ledger->interval_s);
    if (gap <= ODD_GAP * usual) {
        if (record->guessed > 0) {
            correct_guess(ledger, router, revised_guess(record, gap, requests));
        }
        return gap;
    }
    const struct coverage *lately = &record->lately;
    double implied = lately->requests > 0 ? requests * lately->seconds / lately->requests : 0;
    return fmin(fmax(implied, ledger->interval_s), gap);
}

static void note_reactive(struct router_record *record, const struct reactive_report *told,
                          double seconds, double interval_s)
{
    struct reactive_report *sums = &record->reactive;
    if (!told->has_hits && !told->has_curve) {
        record->untold_seconds += seconds;
        if (record->untold_seconds > UNTOLD_MAX * interval_s) {
            *sums = (struct reactive_report){0};
        }
        return;
    }
    bool same_kind = sums->has_hits == told->has_hits && sums->has_curve == told->has_curve;
    double kept = same_kind ? exp(-seconds / (ROUTER_MEMORY * interval_s)) : 0;
    sums->has_hits = told->has_hits;
    sums->has_curve = told->has_curve;
    sums->hits = kept * sums->hits + (told->has_hits ? told->hits : 0);
    for (int k = 0; k < REUSE_STEPS; k++) {
        sums->curve[k] = kept * sums->curve[k] + (told->has_curve ? told->curve[k] : 0);
    }
    record->reactive_seconds = kept * record->reactive_seconds + seconds;
    record->untold_seconds = 0;
}

/* Enters one of the report's routers, and returns its number in the ledger. */
static uint32_t add_router(struct ledger *ledger, struct slice *slice, const struct report *report,
                           uint32_t index, double requests)
{
    double end = report->received + ledger->offset - report->age_s;
    uint32_t router = names_intern(ledger->router_ids, names_text(report->routers, index),
                                   names_length(report->routers, index));
    bool is_new = router == ledger->routers.count;
    double seconds = report->seconds;
    if (is_new) {
        VECTOR_PUSH(&ledger->routers, (struct router_record){.covered_until = end});
    }
    if (isnan(seconds)) {
        seconds =
            is_new ? ledger->interval_s : seconds_since_last(ledger, router, report, end, requests);
    }
    slice_cover(slice, router, (struct coverage){seconds, requests});

    struct router_record *record = &ledger->routers.items[router];
    if (is_new && isnan(report->seconds)) {
        record->guessed = seconds;
    } else if (record->last_gap > 0) {
        record->guessed = 0;
    }
    if (end > record->covered_until) {
        record->last_gap = end - record->covered_until;
    }
    if (end > record->covered_until || report->received < record->received) {
        record->covered_until = end;
    }
    record->received = report->received;
    double kept = exp(-seconds / (ROUTER_MEMORY * ledger->interval_s));
    record->lately.seconds = kept * record->lately.seconds + seconds;
    record->lately.requests = kept * record->lately.requests + requests;
    note_reactive(record, &report->reactive, seconds, ledger->interval_s);
    return router;
}

/* A size gives way to a smaller one once it has not been reported for a window. */
static void note_size(const struct ledger *ledger, struct size_record *record, uint64_t size)
{
    double age = ledger->clock - record->reported;
    if (size >= record->largest || age > 2 * ledger->window_s) {
        *record = (struct size_record){size, 0, ledger->clock};
    } else if (age > ledger->window_s) {
        uint64_t largest = size > record->runner_up ? size : record->runner_up;
        *record = (struct size_record){largest, size, ledger->clock};
    } else if (size > record->runner_up) {
        record->runner_up = size;
    }
}

static void note_name(struct ledger *ledger, const struct report *report, uint32_t index,
                      uint32_t name)
{
    if (name == ledger->sizes.count) {
        VECTOR_PUSH(&ledger->sizes, (struct size_record){0});
        ledger->name_bytes += names_length(report->names, index);
    }
    if (report->sizes.items[index] > 0) {
        note_size(ledger, &ledger->sizes.items[name], report->sizes.items[index]);
    }
}

void ledger_add(struct ledger *ledger, const struct report *report)
{
    uint32_t router_count = names_count(report->routers);
    if (router_count == 0) {
        return;
    }
    double end = advance_clock(ledger, report->received) - report->age_s;
    struct slice *slice = ledger_slice_at(ledger, end);
    double *requests = NEW_ARRAY(double, router_count);
    uint32_t *routers = NEW_ARRAY(uint32_t, router_count);
    uint32_t *names = NEW_ARRAY(uint32_t, report->sizes.count);
    for (size_t i = 0; i < report->entries.count; i++) {
        requests[report->entries.items[i].router] += report->entries.items[i].count;
    }
    for (uint32_t i = 0; i < router_count; i++) {
        routers[i] = add_router(ledger, slice, report, i, requests[i]);
    }
    names_intern_all(ledger->names, report->names, names);
    for (uint32_t i = 0; i < report->sizes.count; i++) {
        note_name(ledger, report, i, names[i]);
    }
    for (size_t i = 0; i < report->entries.count; i++) {
        struct report_entry entry = report->entries.items[i];
        VECTOR_PUSH(&slice->pending,
                    (struct report_entry){routers[entry.router], names[entry.name], entry.count});
    }
    free(requests);
    free(routers);
    free(names);
    ledger_tidy(ledger);
}

double ledger_last_report(const struct ledger *ledger, const char *id, size_t length)
{
    uint32_t router = names_find(ledger->router_ids, id, length);
    return router == NO_ID ? NAN : ledger->routers.items[router].received;
}
