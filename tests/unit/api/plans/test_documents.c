#include <jansson.h>
#include <string.h>

#include "api/plans/documents.h"
#include "solvers/planning/plan_bytes.h"
#include "tests/unit/solvers/planning/support/desk.h"

enum {
    HISTORIES = 20,
    EVENTS = 12,
};

typedef void router_writer(struct buffer *, const struct plan *, const char *, uint32_t);

/* Empties the buffer. */
static json_t *parse(struct buffer *out)
{
    json_t *document = json_loadb(out->data, out->length, JSON_REJECT_DUPLICATES, NULL);
    if (!document) {
        fail_msg("not JSON: %s", out->data);
    }
    buffer_free(out);
    return document;
}

static json_t *document_of(router_writer *write, const struct plan *plan, uint32_t router)
{
    struct buffer out = {0};
    write(&out, plan, "e", router);
    return parse(&out);
}

/* `expected` has ' for ". */
static void expect(struct buffer *out, const char *expected)
{
    for (char *quote = out->data; (quote = strchr(quote, '"'));) {
        *quote = '\'';
    }
    assert_contains(out->data, expected);
    buffer_free(out);
}

static void documents_have_the_published_shape(void **state)
{
    (void)state;
    struct desk *desk =
        desk_new(build_topology(UNIT_ITEMS, "a=3 b c o", "a-b b-c c-o=8", "o"), "a:/x=3 a:/y=5");
    desk->situation.now = 1767225600;
    desk_set(desk, "solvers=greedy");
    desk_round(desk);
    const struct plan *plan = desk->latest;
    struct buffer out = {0};
    plan_write_table(&out, plan, "e", 0);
    expect(&out, "{'epoch':'e','version':1,'router':'a','unit':'items','capacity':3,'dynamic':1,"
                 "'cache':[{'name':'/y','size':1},{'name':'/x','size':1}]}\n");
    plan_write_routes(&out, plan, NULL, 2);
    expect(&out, "{'version':1,'router':'c','routes':{'/y':'a','/x':'a'},"
                 "'peers':{'a':{'address':null,'next_hop':'b','cost':2}}}\n");
    plan_write_router_enc(&out, plan, NULL, 2);
    expect(&out, "'enc':{'/y':{'copies':1,'downstream':{'b':1}},'/x':");
    plan_write_enc(&out, plan, NULL, plan_candidate(plan, "greedy"));
    expect(&out, "'enc':{'/y':1,'/x':1}}");
    plan_write_placement(&out, plan, NULL);
    expect(&out, "{'version':1,'placement':{'a':['/y','/x']}}\n");
    plan_write_headline(&out, plan, NULL);
    expect(&out, "'created':'2026-01-01T00:00:00Z','cause':'solved','solver':'greedy',");
    plan_write_summary(&out, plan, NULL, NULL);
    expect(&out, "'changes':{'added':2,'removed':0},'warnings':[],'allocation':{'a':2},");
    plan_write_explanation(&out, &desk->situation, NULL, "/x", 2);
    expect(&out, "'routers':{'a':3}},'served':{'a':{'by':'a','cost':0}},'copies':[{'router':'a',"
                 "'state':'active','pinned':false,'requests':3,'saving':30}],'next':null,"
                 "'reason':'no_gain'");

    desk_node(desk, "a", NODE_DRAINING, 1);
    desk_repair(desk);
    plan_write_drain(&out, desk->latest, 0);
    expect(&out, "{'started':'2026-01-01T00:00:00Z','deadline':'2026-01-01T00:10:00Z','left':1,"
                 "'reasons':{'awaits_round':1,'awaits_allowance':0,'awaits_fill':0},"
                 "'copies':[{'name':'/y','reason':'awaits_round'}]}");
    desk_free(desk);
}

/* A table's list, or a list of bare names, as an object. */
static json_t *by_name(json_t *list)
{
    if (json_is_object(list)) {
        return json_copy(list);
    }
    json_t *object = json_object();
    for (size_t i = 0; i < json_array_size(list); i++) {
        json_t *item = json_array_get(list, i);
        json_t *name = json_is_string(item) ? item : json_object_get(item, "name");
        json_object_set(object, json_string_value(name), item);
    }
    assert_int_equal(json_object_size(object), json_array_size(list));
    return object;
}

/* Applied to `base`, the delta gives `whole`, and says nothing needless. */
static void check_change(json_t *base, json_t *delta, json_t *whole)
{
    json_t *result = by_name(base);
    json_t *wanted = by_name(whole);
    json_t *add = by_name(json_object_get(delta, "add"));
    const char *name;
    json_t *value;
    json_object_foreach(add, name, value)
    {
        assert_false(json_equal(json_object_get(result, name), value));
        json_object_set(result, name, value);
    }
    size_t i;
    json_array_foreach(json_object_get(delta, "remove"), i, value)
    {
        assert_int_equal(json_object_del(result, json_string_value(value)), 0);
    }
    assert_true(json_equal(result, wanted));
    json_decref(add);
    json_decref(wanted);
    json_decref(result);
}

/* Takes over all three documents. */
static void check_delta(json_t *base, json_t *delta, json_t *whole, const char *list)
{
    check_change(json_object_get(base, list), delta, json_object_get(whole, list));
    assert_true(json_equal(json_object_get(delta, "since"), json_object_get(base, "version")));
    json_object_del(whole, list);
    json_object_del(delta, "since");
    json_object_del(delta, "add");
    json_object_del(delta, "remove");
    assert_true(json_equal(delta, whole));
    json_decref(base);
    json_decref(delta);
    json_decref(whole);
}

static void check_router(const struct plan *base, uint32_t then, const struct plan *plan,
                         uint32_t router)
{
    struct buffer out = {0};
    uint64_t since = base->tables[then].version;
    assert_true(plan_write_table_delta(&out, plan, "e", router, since));
    json_t *delta = parse(&out);
    json_t *before = document_of(plan_write_table, base, then);
    json_t *after = document_of(plan_write_table, plan, router);
    if (since == plan->tables[router].version) {
        assert_true(json_equal(before, after));
    } else if (base->version + 1 == plan->version) {
        assert_true(json_array_size(json_object_get(delta, "add")) > 0 ||
                    json_array_size(json_object_get(delta, "remove")) > 0 ||
                    base->tables[then].capacity != plan->tables[router].capacity ||
                    base->topology->unit != plan->topology->unit);
    }
    check_delta(before, delta, after, "cache");
    assert_false(plan_write_table_delta(&out, plan, "e", router, plan->version + 1));

    assert_true(plan_write_routes_delta(&out, plan, "e", router, base));
    check_delta(document_of(plan_write_routes, base, then), parse(&out),
                document_of(plan_write_routes, plan, router), "routes");
}

static json_t *placement_of(const struct plan *plan)
{
    struct buffer out = {0};
    plan_write_summary(&out, plan, "e", &(struct summary_extras){.placement = true, .enc = true});
    json_t *summary = parse(&out);
    json_t *placement = json_incref(json_object_get(summary, "placement"));
    json_decref(summary);
    return placement;
}

static void check_diff(const struct plan *from, const struct plan *to)
{
    struct buffer out = {0};
    plan_write_diff(&out, from, to, "e");
    json_t *diff = parse(&out);
    json_t *before = placement_of(from);
    json_t *after = placement_of(to);
    json_t *either = json_copy(before);
    json_object_update(either, after);
    const char *id;
    json_t *unused;
    json_object_foreach(either, id, unused)
    {
        check_change(json_object_get(before, id),
                     json_object_get(json_object_get(diff, "routers"), id),
                     json_object_get(after, id));
    }
    if (from->version + 1 == to->version) {
        json_t *changes = json_object_get(diff, "changes");
        assert_int_equal(json_integer_value(json_object_get(changes, "added")), to->changes.added);
        assert_int_equal(json_integer_value(json_object_get(changes, "removed")),
                         to->changes.removed);
    }
    json_decref(either);
    json_decref(after);
    json_decref(before);
    json_decref(diff);
}

static void a_delta_applied_to_its_base_gives_the_whole(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < HISTORIES; seed++) {
        struct rng rng = {hash_mix(seed)};
        struct desk *desk = desk_random(&rng);
        const struct plan *plans[EVENTS];
        for (size_t i = 0; i < EVENTS; i++) {
            const struct plan *plan = plans[i] = plan_retain(desk->situation.in_force);
            for (size_t k = 0; k <= i; k++) {
                for (uint32_t v = 0; v < plan->topology->node_count; v++) {
                    check_router(plans[k], plan_node_in(plans[k], plan->topology, v), plan, v);
                }
                check_diff(plans[k], plan);
            }
            check_diff(plan, plans[0]);
            desk_random_event(desk, &rng, plans[i / 2]);
        }
        for (size_t i = 0; i < EVENTS; i++) {
            plan_release(plans[i]);
        }
        desk_free(desk);
    }
}

static struct buffer every_document(const struct plan *plan)
{
    struct buffer out = {0};
    plan_write_summary(&out, plan, "e", &(struct summary_extras){.placement = true, .enc = true});
    for (size_t i = 0; i < plan->candidates.count; i++) {
        plan_write_enc(&out, plan, "e", &plan->candidates.items[i]);
    }
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        plan_write_table(&out, plan, "e", v);
        plan_write_table_delta(&out, plan, "e", v, 1);
        plan_write_routes(&out, plan, "e", v);
        plan_write_router_enc(&out, plan, "e", v);
        plan_write_drain(&out, plan, v);
    }
    return out;
}

static void restart(struct desk *desk)
{
    struct buffer stored = {0};
    plan_encode(desk->situation.in_force, &stored);
    plan_release(desk->situation.in_force);
    desk->situation.in_force = plan_decode(stored.data, stored.length, NULL, &(struct error){0});
    assert_non_null(desk->situation.in_force);
    buffer_free(&stored);
}

/* Nor do threads. */
static void a_restart_changes_nothing_then_or_later(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2 * HISTORIES; seed++) {
        struct rng rngs[] = {{hash_mix(seed)}, {hash_mix(seed)}};
        struct desk *steady = desk_random(&rngs[0]);
        struct desk *restarted = desk_random(&rngs[1]);
        restarted->situation.workers = seed % 4 == 0 ? workers_new(2) : NULL;
        for (int event = 0; event < EVENTS; event++) {
            desk_random_event(steady, &rngs[0], steady->situation.in_force);
            desk_random_event(restarted, &rngs[1], restarted->situation.in_force);
            restart(restarted);
            struct buffer expected = every_document(steady->situation.in_force);
            struct buffer actual = every_document(restarted->situation.in_force);
            assert_string_equal(actual.data, expected.data);
            buffer_free(&expected);
            buffer_free(&actual);
        }
        desk_free(steady);
        workers_free(restarted->situation.workers);
        desk_free(restarted);
    }
}

static void damaged_bytes_and_newer_forms_are_refused(void **state)
{
    (void)state;
    struct desk *desk = desk_random(&(struct rng){1});
    struct buffer stored = {0};
    struct error err;
    plan_encode(desk->latest, &stored);
    for (size_t at = 0; at < stored.length; at++) {
        assert_null(plan_decode(stored.data, at, NULL, &err));
        stored.data[at] ^= 2;
        assert_null(plan_decode(stored.data, stored.length, NULL, &err));
        assert_contains(err.message, at == strlen("PLAN") ? "newer release" : "damaged");
        stored.data[at] ^= 2;
    }
    buffer_free(&stored);
    desk_free(desk);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(documents_have_the_published_shape),
        cmocka_unit_test(a_delta_applied_to_its_base_gives_the_whole),
        cmocka_unit_test(a_restart_changes_nothing_then_or_later),
        cmocka_unit_test(damaged_bytes_and_newer_forms_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
