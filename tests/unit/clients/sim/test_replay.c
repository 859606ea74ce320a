#include "clients/sim/replay.h"
#include "clients/sim/tally.h"
#include "solvers/base/buffer.h"
#include "tests/unit/support/builders.h"
#include "tests/unit/support/random_problem.h"
#include "tests/unit/support/testing.h"

static struct setup setup_for(const struct network *network, const struct policy *policy)
{
    return (struct setup){
        .network = network, .policy = policy, .pcc_split = 0.5, .pcc_window = 100};
}

/* `requests` is as in "a:/x b:/y,100": router:name, and optionally the size. */
static struct measures replay_text(struct topology *topology, const char *strategy, uint64_t warmup,
                                   const char *requests)
{
    struct setup setup = setup_for(build_network(topology), policy_new());
    struct replay *replay = replay_new(&setup, warmup);
    struct error err;
    assert_true(replay_add_strategy(replay, strategy, &err));
    for (struct span rest = span_of(requests); rest.length > 0;) {
        struct span size = span_cut(&rest, ' ');
        struct span router = span_cut(&size, ':');
        struct trace_record record = {.name = span_cut(&size, ',')};
        record.router = topology_find(topology, router.text, router.length);
        record.size = size.length ? strtoull(size.text, NULL, 10) : 0;
        replay_request(replay, &record);
    }
    replay_finish(replay);
    struct measures measures = replay_result(replay, 0).measures;
    replay_free(replay);
    policy_release(setup.policy);
    network_release(setup.network);
    return measures;
}

/* From a, the caches cost 0, 1 and 3, and the origin 15. b is the most central. */
static struct topology *chain(void)
{
    return build_topology(UNIT_ITEMS, "a=1 b=1 c=1 o leaf", "a-b b-c=2 c-o=4 b-leaf", "o=8");
}

static void on_path_strategies_leave_copies_where_they_should(void **state)
{
    (void)state;
    static const struct {
        const char *strategy;
        double total_cost, writes;
    } cases[] = {
        {"none", 15 * 5, 0},
        {"lce", 15 + 0 + 0 + 0 + 0, 3},
        {"lcd", 15 + 3 + 1 + 0 + 0, 3},
        {"mcd", 15 + 3 + 1 + 0 + 0, 3},
        {"edge", 15 + 0 + 0 + 0 + 0, 1},
        {"cl4m", 15 + 1 + 0 + 0 + 0, 2},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct measures got =
            replay_text(chain(), cases[i].strategy, 0, "a:/x a:/x a:/x a:/x a:/x");
        assert_near(got.mean_cost, cases[i].total_cost / 5, 1e-12);
        assert_near(got.cache_writes, cases[i].writes, 0);
    }
    assert_near(replay_text(chain(), "lcd", 2, "a:/x a:/x c:/x").hit_ratio, 1, 0);
    assert_near(replay_text(chain(), "mcd", 2, "a:/x a:/x c:/x").hit_ratio, 0, 0);
    assert_near(replay_text(chain(), "edge", 1, "b:/x a:/x").hit_ratio, 0, 0);
}

static void every_figure_of_a_small_replay(void **state)
{
    (void)state;
    struct measures got = replay_text(chain(), "lcd", 1, "a:/x,10 a:/x,10 a:/x,10 b:/y,70 b:/x,10");
    assert_near(got.requests, 4, 0);
    assert_near(got.hit_ratio, 0.75, 0);
    assert_near(got.byte_hit_ratio, 0.3, 1e-12);
    assert_near(got.mean_cost, (3 + 1 + 14 + 0) / 4.0, 0);
    assert_near(got.p95_cost, 14, 0);
    assert_near(got.no_cache_cost, 14.5, 0);
    assert_near(got.mean_hops, (2 + 1 + 2 + 0) / 4.0, 0);
    assert_near(got.origin_load, 0.25, 0);
    assert_near(got.max_link_load, 0.5, 0);
    assert_near(got.mean_link_load, (2 + 2 + 1 + 0) / 16.0, 0);
    assert_near(got.fairness, 9.0 / (3 * 5), 1e-12);
    assert_near(got.cache_writes, 3, 0);
    assert_near(got.fill_cost, 0, 0);
}

static void the_percentile_passes_over_the_dearest_twentieth(void **state)
{
    (void)state;
    struct buffer requests = {0};
    for (int i = 0; i < 19; i++) {
        buffer_puts(&requests, "c:/x ");
    }
    buffer_puts(&requests, "a:/x");
    assert_near(replay_text(chain(), "none", 0, requests.data).p95_cost, 12, 0);
    assert_near(replay_text(chain(), "none", 1, requests.data).p95_cost, 15, 0);
    buffer_free(&requests);
}

static void sizes_count_in_caches_of_bytes(void **state)
{
    (void)state;
    static const struct {
        const char *requests;
        double last_is_a_hit;
    } cases[] = {
        {"a:/x,60 a:/y,40 a:/z,101 a:/x", 1},
        {"a:/x,60 a:/y,41 a:/z,101 a:/x", 0},
        {"a:/x a:/x a:/x a:/x", 0},
        {"a:/y,50 a:/x,10 a:/x,60 a:/y", 0},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct topology *topology = build_topology(UNIT_BYTES, "a=100 o", "a-o", "o");
        assert_near(replay_text(topology, "lce", 3, cases[i].requests).hit_ratio,
                    cases[i].last_is_a_hit, 0);
    }
}

static void a_partial_transfer_leaves_no_copy_of_what_cannot_fit(void **state)
{
    (void)state;
    for (const char *const *name = (const char *[]){"lcd", "hash", "nrr", "pcc", "neighbour", NULL};
         *name; name++) {
        struct topology *topology = build_topology(UNIT_BYTES, "a=100 o", "a-o", "o");
        struct measures got = replay_text(topology, *name, 1, "a:/x,10 a:/x,20 a:/x,500 a:/x,500");
        assert_near(got.hit_ratio, 1.0 / 3, 1e-12);
    }
}

/* A cache off the path: 1 from the router m, which is 5 from the origin. */
static struct topology *spur(const char *nodes)
{
    return build_topology(UNIT_ITEMS, nodes, "a-m side-m m-o=5", "o");
}

static void off_path_strategies_pay_for_their_detours(void **state)
{
    (void)state;
    assert_near(replay_text(spur("a side=1 m o"), "hash", 0, "a:/x a:/x").mean_cost, (8 + 2) / 2.0,
                0);
    /* One hop off the path is too far in a network two hops across. */
    assert_near(replay_text(spur("a side=1 m o"), "hash-hybrid", 0, "a:/x a:/x").mean_cost, 7, 0);
    assert_near(replay_text(spur("a side m=1 o"), "hash-hybrid", 1, "a:/x a:/x").mean_cost, 1, 0);
    assert_near(replay_text(spur("a side=1 m o"), "nrr", 1, "side:/x a:/x").mean_cost, 2, 0);
}

static void a_neighbour_serves_what_its_summary_shows(void **state)
{
    (void)state;
    for (const char *const *name = (const char *[]){"pcc", "neighbour", NULL}; *name; name++) {
        struct topology *topology =
            build_topology(UNIT_ITEMS, "a=2 b=2 far=2 o", "a-b=2 a-o=5 b-o=5 far-b=9 far-o", "o");
        struct measures got = replay_text(topology, *name, 1, "b:/x a:/x far:/x");
        assert_near(got.mean_cost, (2 + 1) / 2.0, 0);
        assert_near(got.max_link_load, 0.5, 0);
        /* PCC's hotspot partition takes a second copy; far sees the one at b. */
        assert_near(got.cache_writes, strcmp(*name, "pcc") == 0 ? 2 : 0, 0);
    }
}

static void hashing_follows_the_capacities(void **state)
{
    (void)state;
    struct buffer requests = {0};
    for (int i = 0; i < 4000; i++) {
        buffer_printf(&requests, "a:/%d ", i);
    }
    struct topology *topology = build_topology(UNIT_ITEMS, "a=30 b=10 o island=99", "a-b a-o", "o");
    assert_near(replay_text(topology, "hash", 0, requests.data).mean_cost, 0.75 * 1 + 0.25 * 3,
                0.05);
    buffer_free(&requests);
}

/* On random problems */

/* The problem's demand in whole requests, and a policy with its settings. */
struct whole {
    struct random_problem *made;
    VECTOR(struct trace_record) records;
    struct problem *problem;
    struct setup setup;
};

static void whole_start(struct whole *whole, uint64_t seed)
{
    *whole = (struct whole){.made = random_problem_new(seed, 10, 25)};
    const struct demand *demand = whole->made->demand;
    struct tally *tally = tally_new(SIZE_MAX);
    for (int round = 0; round < 5; round++) {
        for (uint32_t name = 0; name < demand->name_count; name++) {
            for (size_t i = demand->first[name]; i < demand->first[name + 1]; i++) {
                struct trace_record record = {round, span_of(names_text(demand->names, name)),
                                              demand->entries[i].router, demand->sizes[name]};
                if (round <= (int)demand->entries[i].requests % 5) {
                    VECTOR_PUSH(&whole->records, record);
                    tally_add(tally, &record);
                }
            }
        }
    }
    const struct problem_settings *settings = &whole->made->settings;
    struct policy *policy = policy_new();
    policy->routing = settings->routing.kind;
    policy->max_hops = settings->routing.max_hops;
    policy->objective = settings->objective;
    whole->setup = setup_for(whole->made->network, policy);
    whole->setup.eviction = (enum pdr_eviction)(seed % 4);
    whole->setup.demand = tally_demand(tally);
    whole->problem = problem_new(whole->made->network, whole->setup.demand, settings, NULL);
    whole->setup.problem = whole->problem;
    tally_free(tally);
}

static struct measures whole_replay(const struct whole *whole, const char *strategy)
{
    struct replay *replay = replay_new(&whole->setup, 0);
    struct error err;
    assert_true(replay_add_strategy(replay, strategy, &err));
    for (size_t i = 0; i < whole->records.count; i++) {
        replay_request(replay, &whole->records.items[i]);
    }
    replay_finish(replay);
    struct measures measures = replay_result(replay, 0).measures;
    replay_free(replay);
    return measures;
}

static void whole_end(struct whole *whole)
{
    problem_free(whole->problem);
    demand_release(whole->setup.demand);
    policy_release(whole->setup.policy);
    free(whole->records.items);
    random_problem_free(whole->made);
}

static void a_fixed_plan_replays_to_the_evaluators_metrics(void **state)
{
    (void)state;
    int with_hits = 0;
    for (uint64_t seed = 0; seed < 300; seed++) {
        struct whole whole;
        whole_start(&whole, seed);
        struct placement *placement = random_placement(whole.problem, &(struct rng){seed});
        whole.setup.given = placement;
        struct metrics expected = evaluate(placement, NULL, NULL);
        struct measures got = whole_replay(&whole, "fixed");
        assert_near(got.requests, expected.requests, 1e-9);
        if (got.requests > 0) {
            assert_near(got.mean_cost, expected.mean_cost, 1e-11);
            assert_near(got.mean_hops, expected.mean_hops, 1e-11);
            assert_near(got.no_cache_cost, expected.no_cache_cost, 1e-11);
            assert_near(got.hit_ratio, expected.hit_ratio, 1e-12);
        }
        if (expected.hit_ratio > 0) {
            assert_near(got.fairness, expected.fairness, 1e-12);
            with_hits++;
        }
        placement_free(placement);
        whole_end(&whole);
    }
    assert_true(with_hits > 100);
}

static void every_reactive_strategy_serves_every_request_on_any_network(void **state)
{
    (void)state;
    static const char *const names[] = {
        "lce", "lcd",  "mcd", "edge",      "random",  "cl4m",    "probcache",
        "nrr", "hash", "pcc", "neighbour", "enc-lcd", "enc-lce", "static:greedy",
    };
    for (uint64_t seed = 0; seed < 60; seed++) {
        struct whole whole;
        whole_start(&whole, seed);
        struct measures none = whole_replay(&whole, "none");
        for (size_t i = 0; none.requests > 0 && i < LENGTH_OF(names); i++) {
            struct measures got = whole_replay(&whole, names[i]);
            assert_near(got.requests, none.requests, 0);
            assert_true(got.hit_ratio == 0 || got.cache_writes > 0);
            /* Only these three go out of their way. Otherwise each hop loads one link. */
            if (!strstr("hash pcc neighbour", names[i])) {
                assert_at_most(got.mean_cost, none.mean_cost + 1e-6);
            }
            uint32_t links = whole.setup.network->topology->link_count;
            if (links > 0 && !strstr("pcc neighbour static:greedy", names[i])) {
                assert_near(got.mean_link_load * links, got.mean_hops, 1e-9);
            }
        }
        whole_end(&whole);
    }
}

static void a_full_tally_keeps_the_popular_names_exactly(void **state)
{
    (void)state;
    struct tally *tally = tally_new(20000);
    struct buffer name = {0};
    for (uint32_t i = 0; i < 20000; i++) {
        name.length = 0;
        buffer_printf(&name, "/%u", i % 2 ? i : 0);
        tally_add(tally, &(struct trace_record){0, {name.data, name.length}, i % 4, i});
    }
    const struct demand *demand = tally_demand(tally);
    uint32_t popular = names_find(demand->names, "/0", 2);
    assert_in_range(demand->name_count, 50, 200);
    assert_int_equal(tally_lost(tally), 10000 - (demand->name_count - 1));
    assert_int_equal(demand->sizes[popular], 19998);
    assert_int_equal(demand->first[popular + 1] - demand->first[popular], 2);
    assert_near(demand->entries[demand->first[popular]].requests, 5000, 0);
    demand_release(demand);
    buffer_free(&name);
    tally_free(tally);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_path_strategies_leave_copies_where_they_should),
        cmocka_unit_test(every_figure_of_a_small_replay),
        cmocka_unit_test(the_percentile_passes_over_the_dearest_twentieth),
        cmocka_unit_test(sizes_count_in_caches_of_bytes),
        cmocka_unit_test(a_partial_transfer_leaves_no_copy_of_what_cannot_fit),
        cmocka_unit_test(off_path_strategies_pay_for_their_detours),
        cmocka_unit_test(a_neighbour_serves_what_its_summary_shows),
        cmocka_unit_test(hashing_follows_the_capacities),
        cmocka_unit_test(a_fixed_plan_replays_to_the_evaluators_metrics),
        cmocka_unit_test(every_reactive_strategy_serves_every_request_on_any_network),
        cmocka_unit_test(a_full_tally_keeps_the_popular_names_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
