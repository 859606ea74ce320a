#include "solvers/policy/policy.h"

#include <string.h>

#include "solvers/base/utf8.h"
#include "solvers/policy/fields.h"
#include "solvers/table.h"

struct policy *policy_new(void)
{
    struct policy *policy = NEW(struct policy);
    for (size_t i = 0; i < policy_field_count; i++) {
        policy_reset(policy, &policy_fields[i]);
    }
    return policy;
}

static const char *keep_text(struct policy *policy, const char *text)
{
    return pool_text(&policy->pool, text, strlen(text));
}

static void keep_rule(struct policy *policy, struct rule rule)
{
    const char **routers = POOL_ARRAY(&policy->pool, const char *, rule.router_count);
    for (size_t i = 0; i < rule.router_count; i++) {
        routers[i] = keep_text(policy, rule.routers[i]);
    }
    struct label *labels = POOL_ARRAY(&policy->pool, struct label, rule.label_count);
    for (size_t i = 0; i < rule.label_count; i++) {
        labels[i].key = keep_text(policy, rule.labels[i].key);
        labels[i].value = keep_text(policy, rule.labels[i].value);
    }
    rule.text = keep_text(policy, rule.text);
    rule.routers = routers;
    rule.labels = labels;
    VECTOR_PUSH(&policy->rules, rule);
}

struct policy *policy_copy(const struct policy *policy)
{
    struct policy *copy = NEW(struct policy);
    /* Not the count of owners, which another thread may be changing. */
    memcpy(copy, policy, offsetof(struct policy, refs));
    memset(&copy->options, 0, sizeof copy->options);
    memset(&copy->rules, 0, sizeof copy->rules);
    for (size_t i = 0; i < policy->options.count; i++) {
        VECTOR_PUSH(&copy->options, policy->options.items[i]);
    }
    for (size_t i = 0; i < policy->rules.count; i++) {
        keep_rule(copy, policy->rules.items[i]);
    }
    return copy;
}

const struct policy *policy_retain(const struct policy *policy)
{
    refcount_retain(&policy->refs);
    return policy;
}

void policy_release(const struct policy *policy)
{
    if (!policy || !refcount_release(&policy->refs)) {
        return;
    }
    struct policy *owned = (struct policy *)policy;
    free(owned->options.items);
    free(owned->rules.items);
    pool_free(&owned->pool);
    free(owned);
}

bool policy_add_solver(struct policy *policy, const char *name, struct error *err)
{
    const struct solver *solver = solver_find(name, err);
    if (!solver) {
        return false;
    }
    for (size_t i = 0; i < policy->solver_count; i++) {
        if (policy->solvers[i] == solver) {
            return error_set(err, ERROR_INVALID, "the solver \"%s\" is listed twice; remove one",
                             name);
        }
    }
    if (policy->solver_count == POLICY_SOLVERS_MAX) {
        return error_set(err, ERROR_INVALID, "at most %d solvers may be listed",
                         POLICY_SOLVERS_MAX);
    }
    policy->solvers[policy->solver_count++] = solver;
    return true;
}

void policy_reset_option(struct policy *policy, const struct solver_option *option)
{
    size_t kept = 0;
    for (size_t i = 0; i < policy->options.count; i++) {
        if (policy->options.items[i].option != option) {
            policy->options.items[kept++] = policy->options.items[i];
        }
    }
    policy->options.count = kept;
}

void policy_set_option(struct policy *policy, struct solver_setting setting)
{
    for (size_t i = 0; i < policy->options.count; i++) {
        if (policy->options.items[i].option == setting.option) {
            policy->options.items[i] = setting;
            return;
        }
    }
    VECTOR_PUSH(&policy->options, setting);
}

static bool check_text(const char *what, const char *text, struct error *err)
{
    return utf8_is_printable(text, strlen(text)) ||
           error_set(err, ERROR_INVALID,
                     "the %s \"%.60s\" must be UTF-8 without control characters", what, text);
}

static bool check_rule(const struct rule *rule, struct error *err)
{
    bool every_name = rule->kind == RULE_EXCLUDE && rule->text[0] == '\0';
    bool fine = every_name || name_check(rule->text, strlen(rule->text), err);
    for (size_t i = 0; fine && i < rule->router_count; i++) {
        fine = check_text("router", rule->routers[i], err);
    }
    for (size_t i = 0; fine && i < rule->label_count; i++) {
        fine = check_text("label", rule->labels[i].key, err) &&
               check_text("label value", rule->labels[i].value, err);
    }
    return fine;
}

bool policy_add_rule(struct policy *policy, const struct rule *rule, struct error *err)
{
    if (policy->rules.count == POLICY_RULES_MAX) {
        return error_set(err, ERROR_TOO_LARGE, "a policy may have at most %d rules",
                         POLICY_RULES_MAX);
    }
    if (!check_rule(rule, err)) {
        return false;
    }
    keep_rule(policy, *rule);
    return true;
}

struct routing policy_routing(const struct policy *policy)
{
    bool limited = policy->max_hops < NO_HOP_LIMIT;
    return (struct routing){policy->routing, limited ? (uint32_t)policy->max_hops : NO_HOP_LIMIT};
}

struct problem_settings policy_problem_settings(const struct policy *policy)
{
    return (struct problem_settings){
        .routing = policy_routing(policy),
        .objective = policy->objective,
        .budget = policy->budget,
        .rules = policy->rules.items,
        .rule_count = policy->rules.count,
    };
}
