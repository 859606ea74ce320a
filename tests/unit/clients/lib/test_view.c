#include "tests/unit/clients/lib/views.h"

static const char table[] = "{'epoch':'e','version':3,'unit':'bytes','capacity':20,'dynamic':5,"
                            "'later':[],'cache':[{'name':'/a','size':7},{'name':'/b','size':8}]}";

static void a_delta_makes_a_new_view_and_leaves_the_old(void **state)
{
    (void)state;
    const struct pdc_view *old = view_after(NULL, PDC_TABLE, table);
    const struct pdc_view *view =
        view_after(pdc_view_retain(old), PDC_TABLE,
                   "{'epoch':'e','version':5,'since':3,'capacity':30,'remove':['/a','/never'],"
                   "'add':[{'name':'/b','size':9},{'name':'/c','size':1}]}");
    uint64_t size = 0;
    assert_int_equal(pdc_view_version(view, PDC_TABLE), 5);
    assert_int_equal(pdc_view_count(view, PDC_TABLE), 2);
    assert_int_equal(pdc_view_capacity(view), 30);
    assert_false(pdc_view_holds(view, "/a", 2, NULL));
    assert_false(pdc_view_holds(view, "/B", 2, NULL));
    assert_true(pdc_view_holds(view, "/b", 2, &size));
    assert_int_equal(size, 9);
    assert_true(pdc_view_holds(old, "/a", 2, NULL));
    assert_string_equal(pdc_view_unit(old), "bytes");
    assert_int_equal(pdc_view_dynamic(old), 5);
    pdc_view_release(old);
    pdc_view_release(view);
}

static void routes_and_copies_are_looked_up(void **state)
{
    (void)state;
    const struct pdc_view *view = view_after(
        NULL, PDC_ROUTES, "{'version':1,'routes':{'/a':'r2','/b':'r3'},'peers':{'r2':{},'r3':{}}}");
    view =
        view_after(view, PDC_ROUTES,
                   "{'version':2,'since':1,'add':{'/a':'r4'},'remove':[],'peers':{"
                   "'r4':{'address':null},'r3':{'address':'http://x','next_hop':'r2','cost':2}}}");
    view =
        view_after(view, PDC_ENC, "{'version':2,'enc':{'/a':{'copies':3,'downstream':{'r4':2}}}}");
    assert_string_equal(pdc_view_route(view, "/a", 2), "r4");
    assert_string_equal(pdc_view_route(view, "/b", 2), "r3");
    assert_null(pdc_view_route(view, "/c", 2));
    assert_string_equal(pdc_view_peer_address(view, "r3"), "http://x");
    assert_string_equal(pdc_view_peer_next_hop(view, "r3"), "r2");
    assert_near(pdc_view_peer_cost(view, "r3"), 2, 0);
    assert_null(pdc_view_peer_address(view, "r4"));
    assert_near(pdc_view_copies(view, "/a", 2, NULL), 3, 0);
    assert_near(pdc_view_copies(view, "/a", 2, "r4"), 2, 0);
    assert_near(pdc_view_copies(view, "/a", 2, "r9"), 0, 0);
    assert_null(pdc_view_json(view, PDC_TABLE));
    pdc_view_release(view);
}

static void a_wrong_document_is_never_taken_for_an_empty_one(void **state)
{
    (void)state;
    static const char *const wrong[] = {
        "<html>",
        "{}",
        "{'version':4}",
        "{'version':4,'cache':{}}",
        "{'version':4,'cache':[{'name':''}]}",
        "{'version':4,'cache':[{'name':'/a\\n'}]}",
        "{'version':4,'epoch':'e','since':2,'add':[]}",
        "{'version':4,'epoch':'other','since':3,'add':[]}",
    };
    struct error err;
    struct document *base = parse_document(PDC_TABLE, table, NULL, &err);
    for (size_t i = 0; i < LENGTH_OF(wrong); i++) {
        assert_null(parse_document(PDC_TABLE, wrong[i], base, &err));
        assert_contains(err.message, "the table cannot be used");
    }
    document_release(base);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_delta_makes_a_new_view_and_leaves_the_old),
        cmocka_unit_test(routes_and_copies_are_looked_up),
        cmocka_unit_test(a_wrong_document_is_never_taken_for_an_empty_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
