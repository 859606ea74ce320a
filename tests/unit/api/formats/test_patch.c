#include "api/formats/topology.h"
#include "tests/unit/support/testing.h"

/* The topology of one node after the patch, as JSON; or the error. */
static void expect_patched(const char *patch_text, const char *part)
{
    struct error err;
    json_t *document = json_loads("{\"nodes\": [{\"id\": \"a\", \"capacity\": 5, \"state\": "
                                  "\"down\", \"address\": \"u\", \"labels\": {\"x\": \"1\"}}]}",
                                  0, NULL);
    json_t *patch = json_loads(patch_text, 0, NULL);
    const struct topology *before = topology_from_json(document, NULL, NULL, &err);
    const struct topology *after = topology_patch_node(before, 0, patch, &err);
    assert_int_equal(before->nodes[0].capacity, 5);
    topology_release(before);
    json_decref(document);
    json_decref(patch);

    struct buffer out = {0};
    if (after) {
        topology_write(&out, after);
    }
    assert_contains(after ? out.data : err.message, part);
    buffer_free(&out);
    topology_release(after);
}

static void a_patch_merges_and_null_resets(void **state)
{
    (void)state;
    expect_patched("{\"capacity\": 7.0, \"labels\": {\"y\": 2}}",
                   "{\"id\": \"a\", \"capacity\": 7, \"state\": \"down\", \"address\": \"u\", "
                   "\"labels\": {\"x\": \"1\", \"y\": \"2\"}}");
    expect_patched("{\"state\": \"draining\", \"address\": \"v\", \"labels\": {\"x\": null}}",
                   "{\"id\": \"a\", \"capacity\": 5, \"state\": \"draining\", \"address\": \"v\"}");
    expect_patched("{\"capacity\": null, \"state\": null, \"address\": null, \"labels\": null}",
                   "{\"id\": \"a\", \"capacity\": 0, \"state\": \"active\"}");
}

static void a_bad_patch_names_its_field(void **state)
{
    (void)state;
    expect_patched("{\"id\": \"b\"}", "\"id\" is unknown");
    expect_patched("{\"capacity\": -1}", "\"capacity\" must be a whole number");
    expect_patched("{\"capacity\": \"1GB\"}", "unit is items");
    expect_patched("{\"state\": \"off\"}", "active, draining or down");
    expect_patched("{\"labels\": []}", "\"labels\" must be an object");
    expect_patched("{\"labels\": {\"x\": {}}}", "must be a string");
    expect_patched("[]", "must be an object");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_patch_merges_and_null_resets),
        cmocka_unit_test(a_bad_patch_names_its_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
