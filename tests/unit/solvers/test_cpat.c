/* The auction against enumeration, and the matching against the definition of stability. */
#include "solvers/cpat/auction.h"
#include "solvers/cpat/matching.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

static const struct solver_context context = {0};

static struct problem *four_routers(const char *demand)
{
    return build_problem(build_topology(UNIT_ITEMS, "a=3 b=3 c=3 d=3", "a-b b-c c-d", "a=5"),
                         demand, NULL);
}

static void evenness_is_normalised_for_each_content(void **state)
{
    (void)state;
    struct problem *problem = four_routers("a:all=7 b:all=7 c:all=7 d:all=7 a:two=9 b:two=9 c:one");
    assert_near(demand_evenness(&problem->contents[content_named(problem, "all")], 4), 1, 1e-12);
    assert_near(demand_evenness(&problem->contents[content_named(problem, "two")], 4), 0.5, 1e-12);
    assert_near(demand_evenness(&problem->contents[content_named(problem, "one")], 4), 0, 1e-12);
    problem_free(problem);
}

/* Formula (15), for three contents. */
static double supposed_cost(const struct problem *problem, const uint32_t *copies)
{
    double total = 0;
    for (uint32_t c = 0; c < 3; c++) {
        const struct content *content = &problem->contents[c];
        for (uint32_t e = 0; e < content->entry_count; e++) {
            total += content->entries[e].weight * (5 + content->entries[e].router) *
                     pow(demand_evenness(content, 4), copies[c]);
        }
    }
    return total;
}

static void the_auction_reaches_the_optimum_of_lemma_1(void **state)
{
    (void)state;
    struct problem *problem = four_routers("a:x=50 b:x=9 c:x=4 d:x=1 a:y=2 b:y=3 c:y=1 d:y=20 "
                                           "a:z=5 b:z=6 c:z=2 d:z=1");
    struct placement *placement = placement_new(problem);
    for (uint32_t space = 1; space <= 12; space++) {
        double best = INFINITY;
        for (uint32_t each = 0; each < 5 * 5 * 5; each++) {
            uint32_t copies[] = {each % 5, each / 5 % 5, each / 25};
            if (copies[0] + copies[1] + copies[2] == space) {
                best = fmin(best, supposed_cost(problem, copies));
            }
        }
        struct auction auction = auction_open(placement, 1, &context);
        assert_true(auction_sell(&auction, space));
        assert_near(supposed_cost(problem, auction.won), best, 1e-9);
        auction_close(&auction);
    }
    placement_free(placement);
    problem_free(problem);
}

static void only_the_cap_gets_evenly_wanted_content_a_copy(void **state)
{
    (void)state;
    struct problem *problem = four_routers("a:hot=100 b:hot=100 c:hot=100 d:hot=100 a:rare=1");
    struct placement *placement = placement_new(problem);
    for (int capped = 0; capped < 2; capped++) {
        struct auction auction = auction_open(placement, capped ? 0.3 : 1, &context);
        assert_true(auction_sell(&auction, 1));
        assert_int_equal(auction.won[content_named(problem, capped ? "hot" : "rare")], 1);
        auction_close(&auction);
    }
    placement_free(placement);
    problem_free(problem);
}

static double lone_saving(const struct problem *problem, uint32_t c, uint32_t node)
{
    double saving = 0;
    for (uint32_t e = 0; e < problem->contents[c].entry_count; e++) {
        const struct entry *entry = &problem->contents[c].entries[e];
        saving += entry->weight *
                  fmax(0, entry_miss_cost(problem, entry) - entry_cost(problem, entry, node));
    }
    return saving;
}

/* No content and cache would both rather have each other than their worst partner, or none. */
static void check_stability(const struct placement *placement, const uint32_t *unplaced)
{
    const struct problem *problem = placement->problem;
    double *worst_at = NEW_ARRAY(double, problem->topology->node_count);
    double *worst_for = NEW_ARRAY(double, problem->content_count);
    for (uint32_t v = 0; v < problem->topology->node_count; v++) {
        worst_at[v] = placement_space(placement, v) > 0 ? 0 : INFINITY;
    }
    for (uint32_t c = 0; c < problem->content_count; c++) {
        worst_for[c] = unplaced[c] > 0 ? 0 : INFINITY;
        for (uint32_t i = 0; i < placement->holders[c].count; i++) {
            uint32_t node = placement->holders[c].nodes[i];
            worst_for[c] = fmin(worst_for[c], lone_saving(problem, c, node));
            worst_at[node] = fmin(worst_at[node], lone_saving(problem, c, node));
        }
    }
    for (uint32_t c = 0; c < problem->content_count; c++) {
        for (uint32_t v = 0; v < problem->topology->node_count; v++) {
            if (problem_allows(problem, c, v) && !placement_holds(placement, c, v)) {
                /* The matching works in single precision. */
                assert_at_most(lone_saving(problem, c, v),
                               fmax(worst_for[c], worst_at[v]) * (1 + 1e-4) + 1e-3);
            }
        }
    }
    free(worst_at);
    free(worst_for);
}

static size_t match_and_check(const struct problem *problem, struct rng *rng)
{
    struct placement *placement = placement_new(problem);
    uint32_t *contents = NEW_ARRAY(uint32_t, problem->content_count);
    uint32_t *wanted = NEW_ARRAY(uint32_t, problem->content_count);
    size_t count = 0;
    for (uint32_t c = 0; c < problem->content_count; c++) {
        if (problem->contents[c].entry_count > 0) {
            contents[count++] = c;
            wanted[c] = 1 + rng_below(rng, 9);
        }
    }
    struct offers *offers = offers_new(placement, &context);
    matching_place(placement, contents, count, wanted, offers, &context);
    check_stability(placement, wanted);
    size_t copies = placement->copy_count;
    offers_free(offers);
    free(contents);
    free(wanted);
    placement_free(placement);
    return copies;
}

static void the_matching_is_stable(void **state)
{
    (void)state;
    size_t copies = 0;
    for (uint64_t seed = 0; seed < 150; seed++) {
        struct random_problem *made = random_problem_new(seed, seed % 3 ? 12 : 70, 50);
        const struct problem *problem = made->problem;
        if (problem->topology->unit == UNIT_ITEMS && problem->pin_count == 0) {
            copies += match_and_check(problem, &(struct rng){seed});
        }
        random_problem_free(made);
    }
    assert_true(copies > 2000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(evenness_is_normalised_for_each_content),
        cmocka_unit_test(the_auction_reaches_the_optimum_of_lemma_1),
        cmocka_unit_test(only_the_cap_gets_evenly_wanted_content_a_copy),
        cmocka_unit_test(the_matching_is_stable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
