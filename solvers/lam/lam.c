/*
 * The Lightweight Allocation Method (Li, Wang and Han).
 *
 * Each content has a best way to place one copy, two copies and so on along the paths of its
 * requests (tree.h). The budget then goes, a copy at a time, to the content that gains most from
 * it for its size. Where the copies end up says how large each cache should be.
 *
 * The gains do not fall steadily: the copy that completes a level of the tree frees the one above
 * it, and is worth more than those before. So a content bids its best average over the next several
 * copies. The paper has no limit but the budget. Here a cache can also fill up, and a content that
 * finds its plan blocked makes a new one and bids again.
 */
#include "solvers/base/rank.h"
#include "solvers/lam/tree.h"
#include "solvers/solver.h"
#include "solvers/uncached.h"

enum {
    LOOKAHEAD_MAX = 64,
    PLAN_MAX = 4 * LOOKAHEAD_MAX,
    BIDS_PER_POLL = 16,
    SALES_MAX = 4,
};

static const struct solver_option lookahead_option = {
    .name = "lam.lookahead",
    .help = "over how many copies a content may average its gain; 1 is the paper",
    .fallback = 8,
    .min = 1,
    .max = LOOKAHEAD_MAX,
    .whole = true,
};

/* A content's next steps. */
struct course {
    struct step *steps;
    uint16_t next;
    uint16_t count;
    bool complete; /* no step lies beyond these */
};

struct sale {
    struct placement *placement;
    struct step_planner *planner;
    uint32_t lookahead;
    struct course *courses; /* by content */
    struct heap bids;       /* per unit of size; `tag` is how many steps the bid is for */
    bool reopened;          /* a copy has left a cache, where there may have been no space */
};

/* Plans `extra` steps beyond those that the next bid looks at. */
static void plan_course(struct sale *sale, uint32_t c, uint32_t extra)
{
    struct step steps[PLAN_MAX];
    uint32_t wanted = sale->lookahead + extra < PLAN_MAX ? sale->lookahead + extra : PLAN_MAX;
    uint32_t count = steps_plan(sale->planner, sale->placement, c, steps, wanted);
    free(sale->courses[c].steps);
    sale->courses[c] = (struct course){
        .steps = count > 0 ? mem_copy(steps, count, sizeof *steps) : NULL,
        .count = (uint16_t)count,
        .complete = count < wanted,
    };
}

static void place_bid(struct sale *sale, uint32_t c)
{
    const struct course *course = &sale->courses[c];
    const struct problem *problem = sale->placement->problem;
    uint64_t size = problem->contents[c].size;
    uint64_t affordable = (problem->budget - sale->placement->total_used) / size;
    struct ranked best = {.id = c};
    double gain = 0;
    for (uint32_t k = 1;
         k <= sale->lookahead && k <= affordable && course->next + k <= course->count; k++) {
        gain += course->steps[course->next + k - 1].gain;
        double value = gain / k / (double)size;
        if (value > best.value) {
            best = (struct ranked){value, c, k};
        }
    }
    if (best.tag > 0) {
        heap_push(&sale->bids, best);
    }
}

static bool take_step(struct sale *sale, uint32_t c, struct step step)
{
    struct placement *placement = sale->placement;
    if ((step.taken != NO_NODE && !placement_can_add(placement, c, step.taken)) ||
        !placement_add(placement, c, step.added)) {
        return false;
    }
    if (step.vacated != NO_NODE) {
        placement_remove(placement, c, step.vacated);
        sale->reopened = true;
    }
    if (step.taken != NO_NODE) {
        placement_add(placement, c, step.taken);
    }
    return true;
}

static void award(struct sale *sale, struct ranked bid)
{
    struct course *course = &sale->courses[bid.id];
    uint32_t taken = 0;
    for (; taken < bid.tag && take_step(sale, bid.id, course->steps[course->next]); taken++) {
        course->next++;
    }
    if (bid.tag == 0 || taken < bid.tag) {
        plan_course(sale, bid.id, 2);
    } else if (!course->complete && course->next + sale->lookahead > course->count) {
        /* A content whose plans come true plans further each time. */
        plan_course(sale, bid.id, 2 * course->next);
    }
    place_bid(sale, bid.id);
}

/* A bid for no steps, which no real one exceeds: a content is planned only when that comes up. */
static void place_opening_bid(struct sale *sale, uint32_t c)
{
    const struct problem *problem = sale->placement->problem;
    const struct content *content = &problem->contents[c];
    double cost = uncached_cost(problem, content);
    if (cost > 0 && content->size > 0) {
        heap_push(&sale->bids, (struct ranked){.value = cost / (double)content->size, .id = c});
    }
}

static bool has_space(const struct placement *placement)
{
    for (uint32_t i = 0; i < placement->problem->cache_count; i++) {
        if (placement_space(placement, placement->problem->caches[i]) > 0) {
            return true;
        }
    }
    return false;
}

static void sell(struct sale *sale, const struct solver_context *context)
{
    sale->bids.count = 0;
    for (uint32_t c = 0; c < sale->placement->problem->content_count; c++) {
        place_opening_bid(sale, c);
    }
    for (size_t step = 0; sale->bids.count > 0; step++) {
        if (step % BIDS_PER_POLL == 0 &&
            (solver_should_stop(context) || !has_space(sale->placement))) {
            return;
        }
        award(sale, heap_pop(&sale->bids));
    }
}

static void solve(const struct problem *problem, const struct solver_context *context,
                  struct solution *solution)
{
    struct sale sale = {
        .placement = placement_new(problem),
        .planner = step_planner_new(problem),
        .lookahead = (uint32_t)solver_option_value(context, &lookahead_option),
        .courses = NEW_ARRAY(struct course, problem->content_count),
        .reopened = true,
    };
    /* A content may have given up on a cache that a migration opened later. */
    for (int i = 0; i < SALES_MAX && sale.reopened && has_space(sale.placement) &&
                    !solver_should_stop(context);
         i++) {
        sale.reopened = false;
        sell(&sale, context);
    }
    for (uint32_t c = 0; c < problem->content_count; c++) {
        free(sale.courses[c].steps);
    }
    free(sale.courses);
    free(sale.bids.items);
    step_planner_free(sale.planner);
    solution->placement = sale.placement;
}

const struct solver lam_solver = {
    .name = "lam",
    .help = "the budget goes, copy by copy, to the content that gains most along its paths",
    .solve = solve,
    .options = &lookahead_option,
    .option_count = 1,
};
