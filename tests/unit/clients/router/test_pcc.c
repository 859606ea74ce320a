#include "clients/router/placement_router.h"
#include "solvers/base/rng.h"
#include "tests/unit/support/testing.h"

enum {
    F1 = 1,
    F2,
    F3,
    F4,
    F5,
};

static enum pdr_pcc_action request(struct pdr_pcc *pcc, uint64_t key, struct pdr_pcc_tags *tags)
{
    return pdr_pcc_request(pcc, key, tags, NULL, 0, NULL);
}

static enum pdr_pcc_partition deliver(struct pdr_pcc *pcc, uint64_t key, struct pdr_pcc_tags *tags)
{
    return pdr_pcc_content(pcc, (struct pdr_item){key, 1, 0}, tags);
}

static void ask_often(struct pdr_pcc *pcc, uint64_t key, int times)
{
    while (times-- > 0) {
        request(pcc, key, &(struct pdr_pcc_tags){0});
    }
}

/* One item in each partition, and popularity F1 > F2 > F3 > F4 > F5. */
static struct pdr_pcc *router_holding(uint64_t hot, uint64_t shared)
{
    struct pdr_pcc *pcc = pdr_pcc_new(&(struct pdr_pcc_options){
        .hotspot_capacity = 1, .collaborative_capacity = 1, .slots = 2, .slot_requests = 200});
    for (uint64_t key = F1; key <= F5; key++) {
        ask_often(pcc, key, 60 - 10 * (int)key);
    }
    assert_int_equal(deliver(pcc, hot, &(struct pdr_pcc_tags){0}), PDR_PCC_HOTSPOT);
    assert_int_equal(deliver(pcc, shared, &(struct pdr_pcc_tags){0}), PDR_PCC_COLLABORATIVE);
    return pcc;
}

static void assert_holds(const struct pdr_pcc *pcc, uint64_t hot, uint64_t shared)
{
    assert_non_null(pdr_cache_peek(pdr_pcc_part(pcc, PDR_PCC_HOTSPOT), hot));
    assert_non_null(pdr_cache_peek(pdr_pcc_part(pcc, PDR_PCC_COLLABORATIVE), shared));
}

static void the_walk_through_of_figure_3(void **state)
{
    (void)state;
    struct pdr_pcc *a = router_holding(F2, F4);
    struct pdr_pcc *b = router_holding(F2, F5);
    struct pdr_pcc *m = router_holding(F1, F3);

    /* User 1 asks A for F1, which M has. A's hotspot partition takes it in place of F2. */
    struct pdr_pcc_tags tags = {0};
    assert_int_equal(request(a, F1, &tags), PDR_PCC_FORWARD);
    assert_int_equal(request(m, F1, &tags), PDR_PCC_RESPOND);
    assert_true(tags.collaboration && !tags.cached);
    assert_int_equal(deliver(a, F1, &tags), PDR_PCC_HOTSPOT);
    assert_true(tags.cached);
    assert_holds(a, F1, F4);

    /* User 2 asks B for F4. M finds it in A's summary, and nobody keeps a second copy. */
    struct pdr_bloom *of_a = pdr_pcc_summary(a, 0.02);
    struct pdr_bloom *of_b = pdr_pcc_summary(b, 0.02);
    const struct pdr_bloom *summaries[] = {of_b, NULL, of_a};
    size_t neighbour = 0;
    tags = (struct pdr_pcc_tags){0};
    assert_int_equal(request(b, F4, &tags), PDR_PCC_FORWARD);
    assert_int_equal(pdr_pcc_request(m, F4, &tags, summaries, 3, &neighbour), PDR_PCC_REDIRECT);
    assert_int_equal(neighbour, 2);
    assert_true(tags.collaboration);
    assert_int_equal(pdr_pcc_request(m, F4, &tags, summaries, 3, &neighbour), PDR_PCC_FORWARD);
    assert_int_equal(request(a, F4, &tags), PDR_PCC_RESPOND);
    assert_int_equal(deliver(m, F4, &tags), PDR_PCC_NONE);
    assert_int_equal(deliver(b, F4, &tags), PDR_PCC_NONE);
    assert_holds(m, F1, F3);
    assert_holds(b, F2, F5);

    /* Only the tag kept it out of B. */
    assert_int_equal(deliver(b, F4, &(struct pdr_pcc_tags){0}), PDR_PCC_COLLABORATIVE);

    pdr_bloom_free(of_a);
    pdr_bloom_free(of_b);
    pdr_pcc_free(a);
    pdr_pcc_free(b);
    pdr_pcc_free(m);
}

static void a_hotspot_copy_upstream_keeps_it_out_of_the_next_hotspot(void **state)
{
    (void)state;
    struct pdr_pcc *pcc = router_holding(F2, F4);
    assert_int_equal(deliver(pcc, F1, &(struct pdr_pcc_tags){true, true}), PDR_PCC_NONE);
    assert_int_equal(deliver(pcc, F1, &(struct pdr_pcc_tags){.cached = true}),
                     PDR_PCC_COLLABORATIVE);
    pdr_pcc_free(pcc);
}

static void old_favourites_go_when_the_window_has_passed_them(void **state)
{
    (void)state;
    struct pdr_pcc *pcc = router_holding(F1, F2);
    ask_often(pcc, F5, 1);
    assert_int_equal(deliver(pcc, F5, &(struct pdr_pcc_tags){0}), PDR_PCC_NONE);
    ask_often(pcc, 99, 400);
    ask_often(pcc, F5, 1);
    assert_int_equal(deliver(pcc, F5, &(struct pdr_pcc_tags){0}), PDR_PCC_HOTSPOT);
    pdr_pcc_free(pcc);
}

static void a_large_item_displaces_only_less_popular_ones(void **state)
{
    (void)state;
    struct pdr_pcc *pcc = pdr_pcc_new(
        &(struct pdr_pcc_options){.hotspot_capacity = 3, .slots = 1, .slot_requests = 1000});
    for (uint64_t key = F1; key <= F5; key++) {
        ask_often(pcc, key, 60 - 10 * (int)key);
    }
    deliver(pcc, F1, &(struct pdr_pcc_tags){0});
    deliver(pcc, F4, &(struct pdr_pcc_tags){0});
    deliver(pcc, F5, &(struct pdr_pcc_tags){0});
    assert_int_equal(pdr_pcc_content(pcc, (struct pdr_item){F2, 3, 0}, &(struct pdr_pcc_tags){0}),
                     PDR_PCC_NONE);
    assert_int_equal(pdr_pcc_content(pcc, (struct pdr_item){F3, 2, 0}, &(struct pdr_pcc_tags){0}),
                     PDR_PCC_HOTSPOT);
    assert_non_null(pdr_cache_peek(pdr_pcc_part(pcc, PDR_PCC_HOTSPOT), F1));
    pdr_pcc_free(pcc);
}

static void the_window_counts_as_a_plain_list_does(void **state)
{
    (void)state;
    enum {
        SLOTS = 4,
        SLOT = 500,
        REQUESTS = 10 * SLOT + 123,
        KEYS = 3000,
    };
    struct pdr_popularity *popularity = pdr_popularity_new(SLOTS, SLOT);
    uint64_t counts[KEYS] = {0};
    struct rng rng = {1};
    for (int i = 0; i < REQUESTS; i++) {
        uint64_t key = (uint64_t)pow(KEYS, rng_unit(&rng));
        assert_int_equal(pdr_popularity_add(popularity, key), i >= SLOTS * SLOT && i % SLOT == 0);
        counts[key] += i / SLOT > REQUESTS / SLOT - SLOTS;
    }
    int wrong = 0;
    for (uint64_t key = 0; key < KEYS; key++) {
        assert_true(pdr_popularity_count(popularity, key) >= counts[key]);
        wrong += pdr_popularity_count(popularity, key) != counts[key];
    }
    assert_true(counts[1] > 100);
    assert_at_most(wrong, KEYS / 500.0);
    pdr_popularity_free(popularity);
    assert_null(pdr_popularity_new(0, 1));
}

static void a_summary_has_the_size_and_the_error_rate_of_the_formula(void **state)
{
    (void)state;
    struct pdr_bloom *sent = pdr_bloom_new(1000, 0.02);
    for (uint64_t key = 0; key < 1000; key++) {
        pdr_bloom_add(sent, key);
    }
    unsigned char bytes[2000];
    size_t length = pdr_bloom_encode(sent, bytes, sizeof bytes);
    assert_int_equal(length, 2 + 1024); /* 8,142.4 bits, in whole words */
    struct pdr_bloom *received = pdr_bloom_decode(bytes, length);
    int held = 0;
    for (uint64_t key = 0; key < 101000; key++) {
        assert_true(key >= 1000 || pdr_bloom_may_hold(received, key));
        held += pdr_bloom_may_hold(received, key);
    }
    assert_near((held - 1000) / 1e5, 0.02, 0.003);

    assert_null(pdr_bloom_decode(bytes, length - 1));
    bytes[0]++;
    assert_null(pdr_bloom_decode(bytes, length));
    assert_null(pdr_bloom_new(10, 1));
    pdr_bloom_free(sent);
    pdr_bloom_free(received);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_walk_through_of_figure_3),
        cmocka_unit_test(a_hotspot_copy_upstream_keeps_it_out_of_the_next_hotspot),
        cmocka_unit_test(old_favourites_go_when_the_window_has_passed_them),
        cmocka_unit_test(a_large_item_displaces_only_less_popular_ones),
        cmocka_unit_test(the_window_counts_as_a_plain_list_does),
        cmocka_unit_test(a_summary_has_the_size_and_the_error_rate_of_the_formula),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
