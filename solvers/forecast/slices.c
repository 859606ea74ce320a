/*
 * The ledger keeps its past as a bounded list of time slices. They are fine within the window,
 * whose edge each of them must cross, and widen with age beyond it, where only the forecast looks.
 * A young ledger has slices to spare and gives every report its own, so its answers are exact for
 * any window.
 */
#include <math.h>
#include <string.h>

#include "solvers/forecast/ledger_state.h"

enum {
    SLICES_PER_WINDOW = 64,
    SLICES_PER_AGE = 16,
    SPARE_BYTES = 1 << 20,
};

void slice_free(struct slice *slice)
{
    free(slice->coverage.items);
    free(slice->pending.items);
    rows_free(&slice->rows);
}

void slice_cover(struct slice *slice, uint32_t router, struct coverage more)
{
    while (slice->coverage.count <= router) {
        VECTOR_PUSH(&slice->coverage, (struct coverage){0});
    }
    slice->coverage.items[router].seconds += more.seconds;
    slice->coverage.items[router].requests += more.requests;
}

static void slice_pack(struct slice *slice)
{
    if (slice->pending.count > 0) {
        struct rows more = rows_from_entries(slice->pending.items, slice->pending.count);
        rows_merge(&slice->rows, &more);
        free(slice->pending.items);
        memset(&slice->pending, 0, sizeof slice->pending);
    }
}

void ledger_pack(struct ledger *ledger)
{
    for (size_t s = 0; s < ledger->slice_count; s++) {
        slice_pack(&ledger->slices[s]);
    }
}

/* How wide a slice that ends at `end` should be. */
static double fitting_width(const struct ledger *ledger, double end)
{
    double age = ledger->clock - end;
    double width = fmax(ledger->interval_s / 2, age / SLICES_PER_AGE);
    return age <= ledger->window_s ? fmin(width, ledger->window_s / SLICES_PER_WINDOW) : width;
}

static bool has_slices_to_spare(const struct ledger *ledger)
{
    if (ledger->slice_count >= SLICES_MAX / 2) {
        return false;
    }
    return ledger_usage(ledger).count_bytes < SPARE_BYTES;
}

struct slice *ledger_slice_at(struct ledger *ledger, double end)
{
    size_t at = ledger->slice_count;
    while (at > 0 && ledger->slices[at - 1].first > end) {
        at--;
    }
    struct slice *slice = &ledger->slices[at];
    if (at > 0) {
        struct slice *before = slice - 1;
        double width = has_slices_to_spare(ledger) ? 0 : fitting_width(ledger, end);
        if (end <= fmax(before->last, before->first + width)) {
            before->last = fmax(before->last, end);
            return before;
        }
    }
    memmove(slice + 1, slice, (ledger->slice_count++ - at) * sizeof *slice);
    *slice = (struct slice){.first = end, .last = end};
    return slice;
}

/* A slice's reports reach back from their ends, so the time between two slices counts too. */
static double join_harm(const struct ledger *ledger, const struct slice *older)
{
    const struct slice *newer = older + 1;
    double edge = ledger->clock - ledger->window_s;
    if (older->last < edge && newer->last >= edge) {
        return HUGE_VAL; /* it would bring expired counts back */
    }
    return (newer->last - older->first) / fitting_width(ledger, newer->last);
}

void ledger_join_slices(struct ledger *ledger)
{
    struct slice *older = ledger->slices;
    for (size_t s = 1; s + 1 < ledger->slice_count; s++) {
        if (join_harm(ledger, &ledger->slices[s]) < join_harm(ledger, older)) {
            older = &ledger->slices[s];
        }
    }
    struct slice *newer = older + 1;
    slice_pack(older);
    slice_pack(newer);
    rows_merge(&older->rows, &newer->rows);
    for (uint32_t router = 0; router < newer->coverage.count; router++) {
        slice_cover(older, router, newer->coverage.items[router]);
    }
    older->last = newer->last;
    older->inexact |= newer->inexact;
    slice_free(newer);
    struct slice *end = &ledger->slices[--ledger->slice_count];
    memmove(newer, newer + 1, (size_t)(end - newer) * sizeof *newer);
}
