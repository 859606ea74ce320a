/*
 * A content prefers the cache where a lone copy saves most (21), and a cache prefers the content
 * that saves most there (23), for its size. Both sides rank a pair by the same number, so deferred
 * acceptance has one outcome: the best pair is never parted, nor the best of the rest, and so on.
 * Making the proposals in that order means that no acceptance is ever taken back, and that a
 * content needs only the top of its list of preferences, which is looked up again when it runs out.
 */
#include "solvers/cpat/matching.h"

#include "solvers/base/rank.h"
#include "solvers/uncached.h"

enum {
    PROPOSALS_PER_POLL = 16
};

/* In the queue, `id` is the content's place in `contents`, and `tag` the place on its shortlist
 * of the cache that it proposes to. */
static struct ranked proposal(const struct content *content, size_t suitor, uint32_t choice,
                              double saving)
{
    return (struct ranked){saving * content->weight / (double)content->size, (uint32_t)suitor,
                           choice};
}

/* The first place from `choice` on whose cache can still take the content; the list is renewed if
 * there is none. Its count if no cache can. */
static uint32_t next_choice(const struct placement *placement, struct offers *offers,
                            uint32_t content, struct shortlist *list, uint32_t choice)
{
    for (; choice < list->count; choice++) {
        if (placement_can_add(placement, content, list->nodes[choice])) {
            return choice;
        }
    }
    if (list->count > 0 && list->count < SHORTLIST_MAX) {
        return list->count;
    }
    *list = offers_shortlist(offers, content);
    return 0;
}

void matching_place(struct placement *placement, const uint32_t *contents, size_t count,
                    uint32_t *wanted, struct offers *offers, const struct solver_context *context)
{
    const struct problem *problem = placement->problem;
    struct shortlist *lists = NEW_ARRAY(struct shortlist, count);
    struct heap queue = {0};
    for (size_t i = 0; i < count; i++) {
        const struct content *content = &problem->contents[contents[i]];
        double saving_at_most = uncached_cost(problem, content) / content->weight;
        heap_push(&queue, proposal(content, i, 0, saving_at_most));
    }
    for (size_t step = 1; queue.count > 0; step++) {
        if (step % PROPOSALS_PER_POLL == 0 && solver_should_stop(context)) {
            break;
        }
        struct ranked best = heap_pop(&queue);
        uint32_t c = contents[best.id];
        struct shortlist *list = &lists[best.id];
        if (list->count > 0 && placement_add(placement, c, list->nodes[best.tag])) {
            offers_note_copy(offers, list->nodes[best.tag]);
            if (--wanted[c] == 0) {
                continue;
            }
        }
        uint32_t choice = next_choice(placement, offers, c, list, best.tag);
        if (choice < list->count) {
            heap_push(&queue,
                      proposal(&problem->contents[c], best.id, choice, list->savings[choice]));
        }
    }
    free(queue.items);
    free(lists);
}
