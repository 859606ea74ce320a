#include "solvers/cpat/auction.h"

#include "solvers/uncached.h"

enum {
    STEPS_PER_POLL = 1024
};

double demand_evenness(const struct content *content, uint32_t router_count)
{
    if (content->entry_count < 2) {
        return 0;
    }
    double entropy = 0;
    for (uint32_t e = 0; e < content->entry_count; e++) {
        double share = content->entries[e].weight / content->weight;
        entropy -= share > 0 ? share * log(share) : 0;
    }
    return fmin(1, entropy / log(router_count));
}

static uint32_t count_routers_with_demand(const struct problem *problem)
{
    uint32_t node_count = problem->topology->node_count;
    bool *seen = NEW_ARRAY(bool, node_count);
    uint32_t count = 0;
    for (uint32_t c = 0; c < problem->content_count && count < node_count; c++) {
        const struct content *content = &problem->contents[c];
        for (uint32_t e = 0; e < content->entry_count; e++) {
            count += !seen[content->entries[e].router];
            seen[content->entries[e].router] = true;
        }
    }
    free(seen);
    return count;
}

/* A copy beyond one for each router that asks, or one in each cache, is of no use. */
static bool wants_more(const struct auction *auction, uint32_t c)
{
    const struct problem *problem = auction->placement->problem;
    uint32_t copies = auction->placement->holders[c].count + auction->won[c];
    return copies < problem->contents[c].entry_count && copies < problem->cache_count;
}

static uint64_t largest_space(const struct placement *placement)
{
    uint64_t largest = 0;
    for (uint32_t i = 0; i < placement->problem->cache_count; i++) {
        uint64_t space = placement_space(placement, placement->problem->caches[i]);
        largest = space > largest ? space : largest;
    }
    return largest;
}

struct auction auction_open(const struct placement *placement, double max_evenness,
                            const struct solver_context *context)
{
    const struct problem *problem = placement->problem;
    struct auction auction = {
        .placement = placement,
        .context = context,
        .won = NEW_ARRAY(uint32_t, problem->content_count),
        .evenness = NEW_ARRAY(double, problem->content_count),
        .withdrawn = NEW_ARRAY(bool, problem->content_count),
    };
    uint32_t router_count = count_routers_with_demand(problem);
    uint64_t largest = largest_space(placement);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        const struct content *content = &problem->contents[c];
        if (c % STEPS_PER_POLL == 0 && solver_should_stop(context)) {
            break;
        }
        if (content->size > 0 && content->size <= largest && wants_more(&auction, c)) {
            double evenness = fmin(demand_evenness(content, router_count), max_evenness);
            double left =
                uncached_cost(problem, content) * pow(evenness, placement->holders[c].count);
            double bid = left * (1 - evenness) / (double)content->size;
            auction.evenness[c] = evenness;
            heap_push(&auction.bids, (struct ranked){.value = bid, .id = c});
        }
    }
    return auction;
}

void auction_close(struct auction *auction)
{
    free(auction->winners.items);
    free(auction->won);
    free(auction->evenness);
    free(auction->withdrawn);
    free(auction->bids.items);
}

bool auction_sell(struct auction *auction, double space)
{
    const struct content *contents = auction->placement->problem->contents;
    for (size_t step = 1; space > 0 && auction->bids.count > 0; step++) {
        if (step % STEPS_PER_POLL == 0 && solver_should_stop(auction->context)) {
            return false;
        }
        struct ranked bid = heap_pop(&auction->bids);
        if (auction->withdrawn[bid.id]) {
            continue;
        }
        if (auction->won[bid.id]++ == 0) {
            VECTOR_PUSH(&auction->winners, bid.id);
        }
        space -= (double)contents[bid.id].size;
        if (wants_more(auction, bid.id)) {
            bid.value *= auction->evenness[bid.id];
            heap_push(&auction->bids, bid);
        }
    }
    return auction->winners.count > 0;
}

void auction_settle(struct auction *auction)
{
    for (size_t i = 0; i < auction->winners.count; i++) {
        uint32_t c = auction->winners.items[i];
        auction->withdrawn[c] = auction->won[c] > 0;
        auction->won[c] = 0;
    }
    auction->winners.count = 0;
}
