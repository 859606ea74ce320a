/*
 * No blend of fading averages suits a sudden change: a long memory keeps the old names, and a short
 * one wastes most of what has been seen since. So the past before such a change is dropped.
 *
 * For each step, take the names that were popular shortly before it, and see what part of their
 * expected requests came. That part may always be low, where names are short-lived; an upheaval is
 * where it falls to under half of what it was, and stays there. If the old names return, so does
 * their past.
 */
#include "solvers/forecast/upheaval.h"

#include <math.h>

enum {
    WINDOW_MIN = 2, /* in steps */
    WINDOW_MAX = 16,
    WINDOW_REQUESTS = 500,
};

#define SURVIVING_MAX 0.5
/* In requests. With fewer expected, half as many may be chance. */
#define EVIDENCE_MIN 40.0
/* Steps whose survival is this close are on the same side of the change. */
#define SAME_SIDE 0.1

struct turnout {
    double expected;
    double came;
};

/* Of the names that were popular before the step before. */
struct verdict {
    struct turnout soon;  /* in the window that starts with this step */
    struct turnout since; /* from this step on */
};

struct inquiry {
    const struct sample *sample;
    size_t window;
    struct verdict verdicts[SLICES_MAX];
    /* For the present name: sums over the steps before each. */
    double came[SLICES_MAX + 1];
    double usual[SLICES_MAX + 1][GROUP_SIZE];
};

static size_t window_steps(const struct history *history)
{
    size_t steps = 0;
    double requests = 0;
    while (steps < history->step_count && steps < WINDOW_MAX && requests < WINDOW_REQUESTS) {
        requests += history->network[history->step_count - ++steps].coverage.requests;
    }
    return steps > WINDOW_MIN ? steps : WINDOW_MIN;
}

static void accumulate(struct inquiry *inquiry, const struct sampled_name *name)
{
    for (size_t step = 0; step < inquiry->sample->history->step_count; step++) {
        inquiry->came[step + 1] = inquiry->came[step];
        for (size_t m = 0; m < name->member_count; m++) {
            inquiry->came[step + 1] += name->counts[step].members[m];
            inquiry->usual[step + 1][m] = inquiry->usual[step][m] + name->members[m][step].usual;
        }
    }
}

/* One name that soars does not make up for the many that are gone. */
static void add_turnout(struct turnout *turnout, const struct inquiry *inquiry,
                        const struct recollection *past, double weight, size_t from, size_t to)
{
    double expected = 0;
    for (size_t m = 0; m < GROUP_SIZE; m++) {
        expected +=
            past->own[m][SETTLED_MEMORY] * (inquiry->usual[to][m] - inquiry->usual[from][m]);
    }
    turnout->expected += weight * expected;
    turnout->came += weight * fmin(inquiry->came[to] - inquiry->came[from], 2 * expected + 1);
}

/* The step between the past and the window may hold some of both sides, and is left out. */
static void hear_name(struct inquiry *inquiry, const struct sampled_name *name)
{
    const struct sample *sample = inquiry->sample;
    size_t end = sample->history->step_count;
    struct recollection past = {0};
    accumulate(inquiry, name);
    for (size_t step = name->first_step + 2; step < end; step++) {
        recollection_advance(&past, sample, name, step - 2);
        double weight = name->weight * sample_importance(sample, past.pooled[SETTLED_MEMORY]);
        size_t soon = step + inquiry->window < end ? step + inquiry->window : end;
        add_turnout(&inquiry->verdicts[step].soon, inquiry, &past, weight, step, soon);
        add_turnout(&inquiry->verdicts[step].since, inquiry, &past, weight, step, end);
    }
}

/* The turnout from `step` on against that before it; INFINITY if there is too little to tell. */
static double survival(const struct inquiry *inquiry, size_t step)
{
    if (step <= inquiry->window) {
        return INFINITY;
    }
    struct turnout before = inquiry->verdicts[step - inquiry->window - 1].soon;
    struct verdict after = inquiry->verdicts[step];
    double usual = before.expected > 0 ? fmin(before.came / before.expected, 1) : 0;
    if (before.came < EVIDENCE_MIN || usual * after.soon.expected < EVIDENCE_MIN) {
        return INFINITY;
    }
    return fmax(after.soon.came / after.soon.expected, after.since.came / after.since.expected) /
           usual;
}

size_t upheaval_find(const struct sample *sample)
{
    struct inquiry *inquiry = NEW(struct inquiry);
    inquiry->sample = sample;
    inquiry->window = window_steps(sample->history);
    for (size_t i = 0; i < sample->names.count; i++) {
        hear_name(inquiry, &sample->names.items[i]);
    }
    size_t step = sample->history->step_count - 1;
    while (step > 0 && !(survival(inquiry, step) < SURVIVING_MAX)) {
        step--;
    }
    for (double least = survival(inquiry, step);
         step > 0 && survival(inquiry, step - 1) < least + SAME_SIDE;) {
        least = fmin(least, survival(inquiry, --step));
    }
    free(inquiry);
    return step;
}
