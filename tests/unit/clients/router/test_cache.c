/* Each policy against a plain list that does the same thing slowly. */
#include "clients/router/placement_router.h"
#include "solvers/base/rng.h"
#include "tests/unit/support/testing.h"

enum {
    KEYS = 60
};

struct model {
    enum pdr_eviction eviction;
    uint64_t capacity;
    uint64_t clock;
    struct model_item {
        uint64_t size; /* 0 if absent */
        uint64_t stored, used, hits;
    } items[KEYS];
};

static uint64_t model_used(const struct model *model)
{
    uint64_t used = 0;
    for (size_t key = 0; key < KEYS; key++) {
        used += model->items[key].size;
    }
    return used;
}

static bool may_outlast(const struct model *model, struct model_item other, struct model_item gone)
{
    switch (model->eviction) {
    case PDR_EVICT_LRU:
        return other.used >= gone.used;
    case PDR_EVICT_FIFO:
        return other.stored >= gone.stored;
    case PDR_EVICT_LFU:
        return other.hits > gone.hits || (other.hits == gone.hits && other.used >= gone.used);
    default:
        return true;
    }
}

/* The model's capacity is what must be reached, so an eviction too many shows here too. */
static void check_eviction(void *data, const struct pdr_item *item)
{
    struct model *model = data;
    struct model_item gone = model->items[item->key];
    assert_true(model_used(model) > model->capacity);
    assert_int_equal(item->size, gone.size);
    for (size_t key = 0; key < KEYS; key++) {
        assert_true(model->items[key].size == 0 || may_outlast(model, model->items[key], gone));
    }
    model->items[item->key].size = 0;
}

static void put_in_both(struct pdr_cache *cache, struct model *model, uint64_t key, uint64_t size)
{
    uint64_t capacity = model->capacity;
    if (size == 0 || size > capacity) {
        assert_false(pdr_cache_put(cache, (struct pdr_item){key, size, 0}));
        return;
    }
    uint64_t hits = model->items[key].size ? model->items[key].hits : 0;
    model->items[key].size = 0;
    model->capacity = capacity - size;
    assert_true(pdr_cache_put(cache, (struct pdr_item){key, size, key + 7}));
    model->capacity = capacity;
    model->items[key] = (struct model_item){size, model->clock, model->clock, hits};
}

static void take_step(struct pdr_cache *cache, struct model *model, struct rng *rng,
                      uint32_t size_max)
{
    uint64_t key = rng_below(rng, KEYS);
    uint32_t action = rng_below(rng, 100);
    struct model_item *item = &model->items[key];
    model->clock++;
    if (action < 45) {
        put_in_both(cache, model, key, rng_below(rng, size_max + 1));
    } else if (action < 90) {
        assert_int_equal(pdr_cache_get(cache, key) != NULL, item->size > 0);
        item->used = model->clock;
        item->hits++;
    } else if (action < 98) {
        assert_int_equal(pdr_cache_remove(cache, key), item->size > 0);
        item->size = 0;
    } else {
        model->capacity = rng_below(rng, 20 * size_max);
        pdr_cache_resize(cache, model->capacity);
    }
}

static void check_contents(const struct pdr_cache *cache, const struct model *model)
{
    assert_int_equal(pdr_cache_used(cache), model_used(model));
    assert_true(pdr_cache_used(cache) <= pdr_cache_capacity(cache));
    uint64_t listed = 0;
    for (size_t i = 0; i < pdr_cache_count(cache); i++) {
        const struct pdr_item *item = pdr_cache_item(cache, i);
        assert_ptr_equal(item, pdr_cache_peek(cache, item->key));
        assert_int_equal(item->size, model->items[item->key].size);
        assert_int_equal(item->value, item->key + 7);
        listed += item->size;
    }
    assert_int_equal(listed, model_used(model));
}

static void every_policy_evicts_as_defined_in_items_and_bytes(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        uint32_t size_max = seed < 4 ? 1 : 50;
        struct model model = {.eviction = (enum pdr_eviction)(seed % 4), .capacity = 10 * size_max};
        struct pdr_cache *cache = pdr_cache_new(&(struct pdr_cache_options){
            model.capacity, model.eviction, seed, check_eviction, &model});
        struct rng rng = {seed};
        for (int step = 0; step < 5000; step++) {
            take_step(cache, &model, &rng, size_max);
            check_contents(cache, &model);
        }
        pdr_cache_free(cache);
    }
}

static void random_eviction_favours_nobody(void **state)
{
    (void)state;
    int evicted[4] = {0};
    for (uint64_t seed = 0; seed < 4000; seed++) {
        struct pdr_cache *cache = pdr_cache_new(
            &(struct pdr_cache_options){.capacity = 4, .eviction = PDR_EVICT_RANDOM, .seed = seed});
        for (uint64_t key = 0; key < 5; key++) {
            pdr_cache_put(cache, (struct pdr_item){key, 1, 0});
        }
        for (uint64_t key = 0; key < 4; key++) {
            evicted[key] += !pdr_cache_peek(cache, key);
        }
        pdr_cache_free(cache);
    }
    for (int key = 0; key < 4; key++) {
        assert_in_range(evicted[key], 900, 1100);
    }
}

static void note_key(void *keys, const struct pdr_item *item)
{
    *(uint64_t *)keys |= UINT64_C(1) << item->key;
}

static void the_reactive_part_has_what_the_plan_leaves(void **state)
{
    (void)state;
    uint64_t evicted = 0;
    struct pdr_split *split = pdr_split_new(
        &(struct pdr_cache_options){.capacity = 3, .evicted = note_key, .data = &evicted});
    for (uint64_t key = 1; key <= 3; key++) {
        assert_true(pdr_split_put(split, (struct pdr_item){key, 1, 0}));
    }
    assert_true(pdr_split_plan(split, (struct pdr_item[]){{3, 1, 0}, {4, 1, 0}}, 2));
    assert_int_equal(evicted, 1 << 1);
    assert_int_equal(pdr_split_get(split, 2, NULL), PDR_PART_REACTIVE);
    assert_int_equal(pdr_split_get(split, 3, NULL), PDR_PART_PLANNED);
    assert_false(pdr_split_put(split, (struct pdr_item){4, 1, 0}));

    assert_true(pdr_split_put(split, (struct pdr_item){5, 1, 0}));
    assert_int_equal(evicted, 1 << 1 | 1 << 2);
    assert_false(pdr_split_plan(split, (struct pdr_item[]){{6, 2, 0}, {7, 2, 0}}, 2));
    assert_int_equal(pdr_split_peek(split, 4), PDR_PART_PLANNED);

    assert_true(pdr_split_plan(split, (struct pdr_item[]){{4, 1, 0}}, 1));
    assert_int_equal(evicted, 1 << 1 | 1 << 2 | 1 << 3);
    assert_int_equal(pdr_cache_capacity(pdr_split_part(split, PDR_PART_REACTIVE)), 2);
    assert_false(pdr_split_remove(split, 4));
    assert_true(pdr_split_remove(split, 5));
    pdr_split_free(split);
}

/* Routers of different releases exchange summaries of keys. */
static void keys_never_change(void **state)
{
    (void)state;
    assert_int_equal(pdr_key("/video/intro.mp4", 16), 0xD6434B94E53574B3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_policy_evicts_as_defined_in_items_and_bytes),
        cmocka_unit_test(random_eviction_favours_nobody),
        cmocka_unit_test(the_reactive_part_has_what_the_plan_leaves),
        cmocka_unit_test(keys_never_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
