#include "solvers/model/placement.h"

#include <inttypes.h>
#include <wchar.h>

struct placement *placement_new_empty(const struct problem *problem)
{
    struct placement *placement = NEW(struct placement);
    placement->problem = problem;
    placement->holders = NEW_ARRAY(struct holders, problem->content_count);
    placement->used = NEW_ARRAY(uint64_t, problem->topology->node_count);
    return placement;
}

void placement_append(struct placement *placement, uint32_t content, uint32_t node)
{
    struct holders *holders = &placement->holders[content];
    if (holders->count == holders->room) {
        holders->room = 2 * holders->room + 6;
        holders->nodes = mem_resize(holders->nodes, holders->room, sizeof node);
    }
    holders->nodes[holders->count++] = node;
    uint64_t size = placement->problem->contents[content].size;
    placement->used[node] += size;
    placement->total_used += size;
    placement->copy_count++;
}

struct placement *placement_new(const struct problem *problem)
{
    struct placement *placement = placement_new_empty(problem);
    for (size_t i = 0; i < problem->pin_count; i++) {
        placement_append(placement, problem->pins[i].content, problem->pins[i].node);
    }
    return placement;
}

struct placement *placement_copy(const struct placement *placement)
{
    struct placement *copy = placement_new_empty(placement->problem);
    for (uint32_t c = 0; c < placement->problem->content_count; c++) {
        for (uint32_t i = 0; i < placement->holders[c].count; i++) {
            placement_append(copy, c, placement->holders[c].nodes[i]);
        }
    }
    return copy;
}

void placement_free(struct placement *placement)
{
    if (!placement) {
        return;
    }
    for (uint32_t c = 0; c < placement->problem->content_count; c++) {
        free(placement->holders[c].nodes);
    }
    free(placement->holders);
    free(placement->used);
    free(placement);
}

/* `count` if absent. */
static uint32_t position_of(const struct holders *holders, uint32_t node)
{
    /* A content may be at thousands of nodes, and the C library searches with vectors. */
    _Static_assert(sizeof(wchar_t) == sizeof node, "a node is searched for as a wide character");
    const wchar_t *nodes = (const wchar_t *)holders->nodes;
    const wchar_t *found = nodes ? wmemchr(nodes, (wchar_t)node, holders->count) : NULL;
    return found ? (uint32_t)(found - nodes) : holders->count;
}

bool placement_holds(const struct placement *placement, uint32_t content, uint32_t node)
{
    return position_of(&placement->holders[content], node) < placement->holders[content].count;
}

static uint64_t left_of(uint64_t limit, uint64_t used)
{
    return limit > used ? limit - used : 0;
}

uint64_t placement_space(const struct placement *placement, uint32_t node)
{
    uint64_t here = left_of(placement->problem->room[node], placement->used[node]);
    uint64_t overall = left_of(placement->problem->budget, placement->total_used);
    return here < overall ? here : overall;
}

bool placement_can_add(const struct placement *placement, uint32_t content, uint32_t node)
{
    return placement->problem->contents[content].size <= placement_space(placement, node) &&
           problem_allows(placement->problem, content, node) &&
           !placement_holds(placement, content, node);
}

bool placement_add(struct placement *placement, uint32_t content, uint32_t node)
{
    if (!placement_can_add(placement, content, node)) {
        return false;
    }
    placement_append(placement, content, node);
    return true;
}

bool placement_remove(struct placement *placement, uint32_t content, uint32_t node)
{
    struct holders *holders = &placement->holders[content];
    uint32_t at = position_of(holders, node);
    if (at == holders->count || problem_is_pinned(placement->problem, content, node)) {
        return false;
    }
    holders->nodes[at] = holders->nodes[--holders->count];
    uint64_t size = placement->problem->contents[content].size;
    placement->used[node] -= size;
    placement->total_used -= size;
    placement->copy_count--;
    return true;
}

void placement_force(struct placement *placement, uint32_t content, uint32_t node)
{
    if (!placement_holds(placement, content, node)) {
        placement_append(placement, content, node);
    }
}

static bool check_amounts(const struct placement *placement, struct error *err)
{
    const struct problem *problem = placement->problem;
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        if (placement->used[v] > problem->room[v]) {
            return error_set(err, ERROR_INVALID,
                             "\"%s\" holds %" PRIu64 ", over its usable capacity of %" PRIu64,
                             problem->topology->nodes[v].id, placement->used[v], problem->room[v]);
        }
    }
    return placement->total_used <= problem->budget ||
           error_set(err, ERROR_INVALID, "%" PRIu64 " is placed, over the budget of %" PRIu64,
                     placement->total_used, problem->budget);
}

static bool check_copies(const struct placement *placement, struct error *err)
{
    const struct problem *problem = placement->problem;
    const struct node *nodes = problem->topology->nodes;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t i = 0; i < placement->holders[c].count; i++) {
            uint32_t node = placement->holders[c].nodes[i];
            if (!problem_allows(problem, c, node)) {
                return error_set(err, ERROR_INVALID, "\"%s\" holds \"%.200s\", %s", nodes[node].id,
                                 problem->contents[c].name,
                                 problem->contents[c].size ? "which a rule excludes"
                                                           : "whose size is unknown");
            }
        }
    }
    for (size_t i = 0; i < problem->pin_count; i++) {
        struct copy pin = problem->pins[i];
        if (!placement_holds(placement, pin.content, pin.node)) {
            return error_set(err, ERROR_INVALID, "\"%s\" lacks the pinned \"%.200s\"",
                             nodes[pin.node].id, problem->contents[pin.content].name);
        }
    }
    return true;
}

bool placement_check(const struct placement *placement, struct error *err)
{
    return check_amounts(placement, err) && check_copies(placement, err);
}
