/*
 * Zipf's law, and the CPAT paper's way of giving each router its own taste.
 *
 * The paper fixes how often the whole network asks for each name, and lets one user after another
 * take a random part of what is left. Here what is left lies in an urn. Each router has a fixed
 * liking for each name, between 0 and 1, and keeps what it draws with that probability. The urn
 * is empty at the end, so the totals are the law's whatever the likings.
 */
#include "clients/generate/requests.h"

#include <assert.h>
#include <math.h>

enum {
    /* Then a router takes what comes: the urn may hold nothing that it likes. */
    REFUSALS_MAX = 32
};

const char *const taste_names[] = {"same", "own", NULL};

struct requests {
    struct popularity popularity;
    struct rng rng;
    double *up_to;   /* by rank, the share of the requests for it and those before it */
    uint32_t *guide; /* for each of name_count even steps of that share, the first rank in it */
    uint64_t *urn;   /* a Fenwick tree, from 1, of the requests left by rank */
    uint64_t left;
};

static void tabulate_law(struct requests *requests)
{
    uint32_t count = requests->popularity.name_count;
    double *up_to = requests->up_to = NEW_ARRAY(double, count);
    double sum = 0;
    for (uint32_t rank = 0; rank < count; rank++) {
        up_to[rank] = sum += pow(rank + 1, -requests->popularity.exponent);
    }
    for (uint32_t rank = 0; rank < count; rank++) {
        up_to[rank] /= sum;
    }
    requests->guide = NEW_ARRAY(uint32_t, count);
    for (uint32_t step = 0, rank = 0; step < count; step++) {
        while (up_to[rank] <= (double)step / count) {
            rank++;
        }
        requests->guide[step] = rank;
    }
}

uint64_t requests_expected(const struct requests *requests, uint32_t rank, uint64_t total)
{
    double before = rank > 0 ? requests->up_to[rank - 1] : 0;
    return (uint64_t)(round(requests->up_to[rank] * (double)total) - round(before * (double)total));
}

static void fill_urn(struct requests *requests)
{
    uint32_t count = requests->popularity.name_count;
    requests->urn = NEW_ARRAY(uint64_t, count + 1);
    for (uint32_t i = 1; i <= count; i++) {
        requests->urn[i] += requests_expected(requests, i - 1, requests->left);
        uint32_t parent = i + (i & -i);
        if (parent <= count) {
            requests->urn[parent] += requests->urn[i];
        }
    }
}

struct requests *requests_new(const struct popularity *popularity, uint64_t total)
{
    struct requests *requests = NEW(struct requests);
    requests->popularity = *popularity;
    requests->rng.state = hash_mix(popularity->seed);
    requests->left = total;
    tabulate_law(requests);
    if (popularity->taste == TASTE_OWN) {
        fill_urn(requests);
    }
    return requests;
}

void requests_free(struct requests *requests)
{
    free(requests->up_to);
    free(requests->guide);
    free(requests->urn);
    free(requests);
}

static uint32_t draw_from_law(struct requests *requests)
{
    double share = rng_unit(&requests->rng);
    uint32_t rank = requests->guide[(uint32_t)(share * requests->popularity.name_count)];
    while (requests->up_to[rank] <= share) {
        rank++;
    }
    return rank;
}

static uint32_t peek_in_urn(struct requests *requests)
{
    uint32_t count = requests->popularity.name_count;
    uint64_t ticket = rng_next(&requests->rng) % requests->left;
    uint32_t rank = 0;
    for (uint32_t stride = UINT32_C(1) << (31 - __builtin_clz(count)); stride > 0; stride /= 2) {
        if (rank + stride <= count && requests->urn[rank + stride] <= ticket) {
            rank += stride;
            ticket -= requests->urn[rank];
        }
    }
    return rank;
}

static double liking(const struct requests *requests, uint32_t router, uint32_t rank)
{
    struct rng pair = {hash_mix(~requests->popularity.seed) ^ ((uint64_t)router << 32 | rank)};
    return rng_unit(&pair);
}

static uint32_t draw_to_taste(struct requests *requests, uint32_t router)
{
    assert(requests->left > 0);
    uint32_t rank = peek_in_urn(requests);
    for (int i = 0; i < REFUSALS_MAX && rng_unit(&requests->rng) >= liking(requests, router, rank);
         i++) {
        rank = peek_in_urn(requests);
    }
    for (uint32_t i = rank + 1; i <= requests->popularity.name_count; i += i & -i) {
        requests->urn[i]--;
    }
    requests->left--;
    return rank;
}

uint32_t requests_draw(struct requests *requests, uint32_t router)
{
    return requests->urn ? draw_to_taste(requests, router) : draw_from_law(requests);
}
