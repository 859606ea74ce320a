/*
 * A lazy greedy walk. The copies to add wait in one queue, by saving net of their fill per unit of
 * size. The copies to evict wait in a queue for each node, and in one for the budget, cheapest loss
 * first. A copy's value depends only on the other copies of its content, so a value is worked out
 * again only when it reaches the front after that content has changed.
 */
#include "solvers/planning/steps.h"

#include "solvers/base/rank.h"

/* What is known of one content under the present placement. Both are made when needed. */
struct appraisal {
    struct service *services; /* by entry */
    double *savings;          /* by holder */
};

struct walk {
    const struct steps *steps;
    const struct problem *problem;
    struct placement *placement;
    struct appraisal *appraisals; /* by content */
    /* In all queues, `id` is the content and `tag` the node. */
    struct heap additions;
    struct heap *evictions; /* by node */
    struct heap any_eviction;
    struct heap evicted; /* for the step at hand */
    bool hurried;
};

static bool told_to_stop(struct solver_watch watch)
{
    return watch.should_stop && watch.should_stop(watch.data);
}

static double size_of(const struct walk *walk, uint32_t content)
{
    return (double)walk->problem->contents[content].size;
}

static void forget(struct walk *walk, uint32_t content)
{
    free(walk->appraisals[content].services);
    free(walk->appraisals[content].savings);
    walk->appraisals[content] = (struct appraisal){0};
}

static double addition_value(struct walk *walk, uint32_t content, uint32_t node)
{
    const struct content *asked = &walk->problem->contents[content];
    struct appraisal *appraisal = &walk->appraisals[content];
    if (!appraisal->services) {
        const struct holders *holders = &walk->placement->holders[content];
        appraisal->services = NEW_ARRAY(struct service, asked->entry_count);
        evaluate_content(walk->problem, content, holders->nodes, holders->count,
                         appraisal->services);
    }
    double gain = evaluate_gain(walk->problem, content, appraisal->services, node);
    double price = walk->steps->fills ? fill_price(walk->steps->fills, content, node) : 0;
    return (gain - price) / size_of(walk, content);
}

/* Minus the loss. The node holds the content. */
static double eviction_value(struct walk *walk, uint32_t content, uint32_t node)
{
    const struct holders *holders = &walk->placement->holders[content];
    struct appraisal *appraisal = &walk->appraisals[content];
    if (!appraisal->savings) {
        appraisal->savings = NEW_ARRAY(double, holders->count);
        evaluate_savings(walk->problem, content, holders->nodes, holders->count,
                         appraisal->savings);
    }
    uint32_t at = 0;
    while (holders->nodes[at] != node) {
        at++;
    }
    return -appraisal->savings[at] / size_of(walk, content);
}

static void queue_eviction(struct walk *walk, struct ranked eviction)
{
    heap_push(&walk->evictions[eviction.tag], eviction);
    if (walk->problem->budget != NO_BUDGET) {
        heap_push(&walk->any_eviction, eviction);
    }
}

static void queue_changes(struct walk *walk, uint32_t content)
{
    const struct placement *goal = walk->steps->goal;
    for (uint32_t i = 0; i < goal->holders[content].count; i++) {
        uint32_t node = goal->holders[content].nodes[i];
        if (!placement_holds(walk->placement, content, node)) {
            heap_push(&walk->additions,
                      (struct ranked){addition_value(walk, content, node), content, node});
        }
    }
    for (uint32_t i = 0; i < walk->placement->holders[content].count; i++) {
        uint32_t node = walk->placement->holders[content].nodes[i];
        if (!placement_holds(goal, content, node)) {
            queue_eviction(walk,
                           (struct ranked){eviction_value(walk, content, node), content, node});
        }
    }
}

/* Gives `change` its present value. True if it then belongs further back, where it is put. */
static bool requeued(struct heap *queue, struct ranked *change, double value)
{
    bool fell = value < change->value;
    change->value = value;
    if (fell && queue->count > 0 && ranked_before(queue->items[0], *change)) {
        heap_push(queue, *change);
        return true;
    }
    return false;
}

static bool evict_cheapest(struct walk *walk, struct heap *queue)
{
    while (queue->count > 0) {
        struct ranked next = heap_pop(queue);
        if (!placement_holds(walk->placement, next.id, next.tag) ||
            (!walk->hurried && requeued(queue, &next, eviction_value(walk, next.id, next.tag)))) {
            continue;
        }
        if (placement_remove(walk->placement, next.id, next.tag)) {
            forget(walk, next.id);
            heap_push(&walk->evicted, next);
            return true;
        }
    }
    return false;
}

static bool make_room(struct walk *walk, uint32_t node, uint64_t size)
{
    while (placement_space(walk->placement, node) < size) {
        bool full_here = walk->placement->used[node] + size > walk->problem->room[node];
        if (!evict_cheapest(walk, full_here ? &walk->evictions[node] : &walk->any_eviction)) {
            return false;
        }
    }
    return true;
}

static double evicted_loss(const struct walk *walk)
{
    double loss = 0;
    for (size_t i = 0; i < walk->evicted.count; i++) {
        loss -= walk->evicted.items[i].value * size_of(walk, walk->evicted.items[i].id);
    }
    return loss;
}

static bool try_step(struct walk *walk, struct ranked addition)
{
    walk->evicted.count = 0;
    bool taken = make_room(walk, addition.tag, walk->problem->contents[addition.id].size) &&
                 (walk->steps->at_a_loss ||
                  addition.value * size_of(walk, addition.id) > evicted_loss(walk)) &&
                 placement_add(walk->placement, addition.id, addition.tag);
    if (taken) {
        forget(walk, addition.id);
    }
    for (size_t i = 0; !taken && i < walk->evicted.count; i++) {
        struct ranked eviction = walk->evicted.items[i];
        placement_force(walk->placement, eviction.id, eviction.tag);
        forget(walk, eviction.id);
        queue_eviction(walk, eviction);
    }
    return taken;
}

static size_t take_steps(struct walk *walk)
{
    size_t taken = 0;
    while (walk->additions.count > 0) {
        struct ranked next = heap_pop(&walk->additions);
        uint64_t size = walk->problem->contents[next.id].size;
        struct allowance *allowance =
            walk->steps->allowances ? &walk->steps->allowances[next.tag] : NULL;
        if (allowance && !allowance_covers(allowance, size)) {
            continue;
        }
        walk->hurried = walk->hurried || told_to_stop(walk->steps->watch);
        if (!walk->hurried &&
            requeued(&walk->additions, &next, addition_value(walk, next.id, next.tag))) {
            continue;
        }
        if (try_step(walk, next)) {
            taken++;
            if (allowance) {
                allowance_spend(allowance, size);
            }
        }
    }
    return taken;
}

size_t steps_take(const struct steps *steps, struct placement *placement)
{
    const struct problem *problem = placement->problem;
    struct walk walk = {
        .steps = steps,
        .problem = problem,
        .placement = placement,
        .appraisals = NEW_ARRAY(struct appraisal, problem->content_count),
        .evictions = NEW_ARRAY(struct heap, problem->topology->node_count),
    };
    for (uint32_t c = 0; c < problem->content_count; c++) {
        queue_changes(&walk, c);
    }
    size_t taken = take_steps(&walk);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        forget(&walk, c);
    }
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        free(walk.evictions[v].items);
    }
    free(walk.appraisals);
    free(walk.evictions);
    free(walk.additions.items);
    free(walk.any_eviction.items);
    free(walk.evicted.items);
    return taken;
}

static void keep_what_fits(struct placement *placement, const struct placement *in_force)
{
    for (uint32_t c = 0; c < placement->problem->content_count; c++) {
        for (uint32_t i = 0; i < in_force->holders[c].count; i++) {
            placement_add(placement, c, in_force->holders[c].nodes[i]);
        }
    }
}

/* The node of the new copy that falls furthest short of its price; NO_ID if all repay theirs. */
static uint32_t worst_buy(const struct placement *placement, const struct fills *fills,
                          uint32_t content, double *savings)
{
    const struct holders *holders = &placement->holders[content];
    bool appraised = false;
    uint32_t worst = NO_ID;
    double worst_net = 0;
    for (uint32_t i = 0; i < holders->count; i++) {
        uint32_t node = holders->nodes[i];
        if (placement_holds(fills->in_force, content, node) ||
            problem_is_pinned(placement->problem, content, node)) {
            continue;
        }
        if (!appraised) {
            evaluate_savings(placement->problem, content, holders->nodes, holders->count, savings);
            appraised = true;
        }
        double net = savings[i] - fill_price(fills, content, node);
        if (net <= worst_net) {
            worst = node;
            worst_net = net;
        }
    }
    return worst;
}

void steps_trim(struct placement *placement, const struct fills *fills, struct solver_watch watch)
{
    const struct problem *problem = placement->problem;
    double *savings = NEW_ARRAY(double, problem->topology->node_count);
    /* A copy that is dropped makes room for an old one, which can make another new one needless. */
    for (bool dropped = true; dropped;) {
        keep_what_fits(placement, fills->in_force);
        dropped = false;
        for (uint32_t c = problem->content_count; c-- > 0;) {
            while (placement->holders[c].count > 0 && !told_to_stop(watch) &&
                   placement_remove(placement, c, worst_buy(placement, fills, c, savings))) {
                dropped = true;
            }
        }
    }
    free(savings);
}
