#include <stdio.h>
#include <string.h>

#include "api/plans/policy_json.h"
#include "tests/unit/support/testing.h"

/* Tests write JSON with ' for ". */
static char *swap_quotes(char *text)
{
    for (char *at = text; *at; at++) {
        *at = *at == '"' ? '\'' : *at == '\'' ? '"' : *at;
    }
    return text;
}

static const struct policy *patched(const struct policy *base, const char *patch, struct error *err)
{
    char *text = swap_quotes(mem_string(patch));
    const struct policy *policy = policy_patch(base, text, strlen(text), err);
    free(text);
    return policy;
}

/* Releases the policy. */
static void expect_given(const struct policy *policy, const char *expected)
{
    assert_non_null(policy);
    struct buffer out = {0};
    policy_write_given(&out, policy);
    out.data[out.length - 1] = '\0';
    assert_string_equal(swap_quotes(out.data), expected);
    buffer_free(&out);
    policy_release(policy);
}

static void the_defaults_are_the_published_ones(void **state)
{
    (void)state;
    const struct policy *policy = policy_new();
    struct buffer out = {0};
    policy_write(&out, policy);
    expect_given(policy, "{}");
    policy = policy_patch(NULL, out.data, out.length, &(struct error){0});
    assert_non_null(policy);
    policy_release(policy);
    assert_string_equal(swap_quotes(out.data),
                        "{'solvers':['lagrange','cpat','greedy','lam'],'options':{},'seed':1,"
                        "'target_gap':0.001,'routing':'nearest','max_hops':null,'budget':null,"
                        "'objective':'requests','interval_s':60,'time_limit_s':30,'paused':false,"
                        "'max_routes':100000,'demand':'forecast','window_s':3600,'max_fill':null,"
                        "'dynamic_share':'auto','drain_timeout_s':600,'rules':[]}\n");
    buffer_free(&out);
}

static void a_patch_merges_and_null_resets(void **state)
{
    (void)state;
    const char *given = "{'solvers':['lam'],'options':{'cpat.swaps':7,'cpat.sigma2':0.5},'seed':1,"
                        "'budget':9007199254740992,'paused':true,'dynamic_share':'auto',"
                        "'rules':[{'pin':'/a','routers':['r1','r2']},"
                        "{'exclude':'','labels':{'site':'ams'}}]}";
    struct error err;
    const struct policy *base = patched(NULL, given, &err);
    expect_given(patched(base,
                         "{'solvers':null,'options':{'cpat.swaps':null},'seed':17.0,'budget':'2kB',"
                         "'paused':null,'dynamic_share':0.2,'rules':[{'pin':'/b'}]}",
                         &err),
                 "{'options':{'cpat.sigma2':0.5},'seed':17,'budget':2000,'dynamic_share':0.2,"
                 "'rules':[{'pin':'/b'}]}");
    expect_given(patched(base, "{}", &err), given);
    expect_given(base, given);
}

static void errors_name_the_field_and_the_remedy(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"[]", "must be an object"},
        {"{'intervall':1}", "'intervall'; choose from solvers, options"},
        {"{'interval_s':0}", "'interval_s' must be a number from 0.01 to"},
        {"{'interval_s':'60'}", "not '60'"},
        {"{'seed':1.5}", "'seed' must be a whole number"},
        {"{'seed':9007199254740993}", "'seed' must be"},
        {"{'budget':-1}", "'budget' must be"},
        {"{'budget':'lots'}", "'budget': "},
        {"{'routing':0}", "'nearest' or 'on-path', not a number"},
        {"{'paused':1}", "true or false"},
        {"{'dynamic_share':-1}", "from 0 to 1, or 'auto'"},
        {"{'solvers':[]}", "at least one"},
        {"{'solvers':'lam'}", "a list of solver names"},
        {"{'solvers':['lam','lamb']}", "solvers[1]: unknown solver 'lamb'; choose from"},
        {"{'solvers':['lam','lam']}", "twice"},
        {"{'options':{'cpat.nothing':1}}", "unknown solver option"},
        {"{'options':{'cpat.swaps':[]}}", "cpat.swaps must be a whole number"},
        {"{'rules':[{'pin':'/a','exclude':'/b'}]}", "rules[0]: give either"},
        {"{'rules':[{'pin':'/a'},{'pin':''}]}", "rules[1]: a name is empty"},
        {"{'rules':[{'pin':'/a','routers':[]}]}", "leave it out"},
        {"{'rules':[{'pin':'/a','routers':[7]}]}", "must be a string"},
        {"{'rules':[{'pin':'/a','router':'r'}]}", "'router' is unknown"},
    };
    for (size_t i = 0; i < LENGTH_OF(cases); i++) {
        struct error err;
        assert_null(patched(NULL, cases[i][0], &err));
        assert_int_equal(err.kind, ERROR_INVALID);
        assert_contains(swap_quotes(err.message), cases[i][1]);
    }
}

static void assignments_take_bare_text(void **state)
{
    (void)state;
    struct error err;
    expect_given(policy_assign(NULL, "solvers=lam, cpat", &err), "{'solvers':['lam','cpat']}");
    expect_given(policy_assign(NULL, "routing=on-path", &err), "{'routing':'on-path'}");
    expect_given(policy_assign(NULL, "max_fill=.5", &err), "{'max_fill':0.5}");
    expect_given(policy_assign(NULL, "max_fill=none", &err), "{}");
    expect_given(policy_assign(NULL, "cpat.swaps=1e3", &err), "{'options':{'cpat.swaps':1000}}");
    assert_null(policy_assign(NULL, "max_fill", &err));
    assert_contains(err.message, "FIELD=VALUE");
    assert_null(policy_assign(NULL, "rules=[{", &err));
    assert_int_equal(err.kind, ERROR_SYNTAX);
}

static void the_reference_has_a_row_for_each_field(void **state)
{
    (void)state;
    static char page[1 << 16];
    FILE *file = fopen("docs/policy.md", "r");
    assert_non_null(file);
    assert_true(fread(page, 1, sizeof page - 1, file) > 0);
    fclose(file);
    const struct policy *defaults = policy_new();
    struct buffer table = {0};
    buffer_puts(&table, "|---|---|---|---|\n");
    for (size_t i = 0; i < policy_field_count; i++) {
        buffer_printf(&table, "| `%s` | `", policy_fields[i].name);
        policy_write_value(&table, defaults, &policy_fields[i]);
        buffer_puts(&table, "` | ");
        policy_field_describe(&policy_fields[i], &table);
        buffer_printf(&table, " | %s |\n", policy_fields[i].help);
    }
    buffer_puts(&table, "\n");
    if (!strstr(page, table.data)) {
        fprintf(stderr, "%s", table.data);
        fail_msg("docs/policy.md should have the table above");
    }
    buffer_free(&table);
    policy_release(defaults);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_defaults_are_the_published_ones),
        cmocka_unit_test(a_patch_merges_and_null_resets),
        cmocka_unit_test(errors_name_the_field_and_the_remedy),
        cmocka_unit_test(assignments_take_bare_text),
        cmocka_unit_test(the_reference_has_a_row_for_each_field),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
