#include "clients/router/placement_router.h"
#include "tests/unit/support/testing.h"

enum {
    I1 = 1,
    I2,
    OTHER,
    PORTS = 3,
};

struct router {
    struct pdr_cache *cache;
    struct pdr_enc *enc;
};

/* With the same traffic on each of its ports. */
static struct router router_new(enum pdr_enc_strategy strategy)
{
    struct router router = {.cache = pdr_cache_new(&(struct pdr_cache_options){.capacity = 2})};
    router.enc = pdr_enc_new(router.cache, strategy, PORTS);
    for (size_t i = 0; i < 100 * PORTS; i++) {
        pdr_enc_request(router.enc, OTHER, i % PORTS, &(struct pdr_enc_field){0});
    }
    return router;
}

static void router_free(struct router router)
{
    pdr_enc_free(router.enc);
    pdr_cache_free(router.cache);
}

/* 0 without a copy. */
static uint64_t enc_at(struct router router, uint64_t key)
{
    const struct pdr_item *item = pdr_cache_peek(router.cache, key);
    return item ? item->value : 0;
}

/* From a client of path[0], through path[2] to the origin, with the field on the wire. */
static void fetch(const struct router path[3], enum pdr_enc_strategy strategy, uint64_t key,
                  uint32_t copies)
{
    struct pdr_enc_field field = pdr_enc_at_origin(strategy, copies);
    size_t at = 0;
    while (at < 3 && !pdr_enc_request(path[at].enc, key, 0, &field)) {
        at++;
    }
    while (at-- > 0) {
        field = pdr_enc_unpack(pdr_enc_pack(field));
        pdr_enc_content(path[at].enc, key, 1, 0, &field);
    }
}

/* Ten copies become 3 at M3 and 1 at L6; three become 1 and none. */
static void the_walk_through_of_figure_4(void **state)
{
    (void)state;
    for (enum pdr_enc_strategy strategy = PDR_ENC_LCE; strategy <= PDR_ENC_LCD; strategy++) {
        struct router path[] = {router_new(strategy), router_new(strategy), router_new(strategy)};
        for (int round = 1; round <= 3; round++) {
            fetch(path, strategy, I1, 10);
            fetch(path, strategy, I2, 3);
            int depth = strategy == PDR_ENC_LCD ? round : 3;
            assert_int_equal(enc_at(path[2], I1), 10);
            assert_int_equal(enc_at(path[2], I2), 3);
            assert_int_equal(enc_at(path[1], I1), depth >= 2 ? 3 : 0);
            assert_int_equal(enc_at(path[1], I2), depth >= 2 ? 1 : 0);
            assert_int_equal(enc_at(path[0], I1), depth >= 3 ? 1 : 0);
            assert_null(pdr_cache_peek(path[0].cache, I2));
        }
        fetch(path, strategy, OTHER, 0);
        for (size_t i = 0; i < 3; i++) {
            assert_null(pdr_cache_peek(path[i].cache, OTHER));
            router_free(path[i]);
        }
    }
}

static void a_busier_port_gets_more_copies(void **state)
{
    (void)state;
    struct router router = router_new(PDR_ENC_LCD);
    struct pdr_enc_field field = pdr_enc_at_origin(PDR_ENC_LCD, 20);
    assert_true(pdr_enc_content(router.enc, I1, 1, 0, &field));
    for (int i = 0; i < 700; i++) {
        assert_true(pdr_enc_request(router.enc, I1, 2, &field));
    }
    assert_int_equal(field.copies, 16); /* 800 of 1,000 requests */
    pdr_enc_request(router.enc, I1, 0, &field);
    assert_int_equal(field.copies, 2);

    /* A content that is there already only has its number renewed. */
    field = pdr_enc_at_origin(PDR_ENC_LCD, 1);
    assert_false(pdr_enc_content(router.enc, I1, 1, 2, &field));
    pdr_enc_request(router.enc, I1, 2, &field);
    assert_false(field.cache);
    router_free(router);
}

static void the_field_has_a_fixed_layout(void **state)
{
    (void)state;
    assert_int_equal(pdr_enc_pack(pdr_enc_at_origin(PDR_ENC_LCD, 10)), 0x8100000A);
    assert_int_equal(pdr_enc_pack(pdr_enc_at_origin(PDR_ENC_LCE, UINT32_MAX)), 0x80FFFFFF);
    assert_false(pdr_enc_unpack(0x8200000A).cache);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_walk_through_of_figure_4),
        cmocka_unit_test(a_busier_port_gets_more_copies),
        cmocka_unit_test(the_field_has_a_fixed_layout),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
