#include "clients/placectl/policy_flags.h"

#include "api/json/read.h"
#include "api/plans/policy_json.h"
#include "api/text/number.h"
#include "clients/placectl/inputs.h"

const struct flag model_flags[] = {
    {"routing", FLAG_CHOICE, "who serves a request (by default nearest)", .choices = routing_names},
    {"max-hops", FLAG_TEXT, "under nearest routing, how far away a copy may be", "H"},
    {"objective", FLAG_CHOICE, "what mean_cost is a mean over (by default requests)",
     .choices = objective_names},
    {"policy", FLAG_FILE, "a policy in JSON, as the daemon shows it; flags override it"},
    {0},
};

const struct flag solver_flags[] = {
    {"solver", FLAG_TEXT,
     "the solvers to run, of which the cheapest wins; by default lagrange,cpat,greedy,lam",
     "NAME[,NAME]"},
    {"time-limit", FLAG_TEXT, "the most seconds for all solvers together; 30 unless given", "S"},
    {"target-gap", FLAG_TEXT, "the gap at which lagrange may stop; 0.001 unless given", "SHARE"},
    {"seed", FLAG_TEXT, "the random seed; 1 unless given", "N"},
    {"set", FLAG_TEXT, "a solver's option, such as cpat.swaps=1000, or a policy field",
     "NAME=VALUE", .repeatable = true},
    {0},
};

const struct flag budget_flags[] = {
    {"budget", FLAG_TEXT, "a limit on the sum of everything placed: items, or bytes as in 2TB",
     "N"},
    {0},
};

static const struct {
    const char *flag;
    const char *field;
} shorthands[] = {
    {"routing", "routing"},       {"max-hops", "max_hops"}, {"objective", "objective"},
    {"solver", "solvers"},        {"budget", "budget"},     {"time-limit", "time_limit_s"},
    {"target-gap", "target_gap"}, {"seed", "seed"},         {"interval", "interval_s"},
};

static bool is_given(const struct args *args, const char *flag)
{
    return args_knows(args, flag) && args_given(args, flag);
}

static const struct policy *read_policy_file(const char *path, struct error *err)
{
    struct source *source = source_open(path, JSON_MEMORY_SMALL, err);
    if (!source) {
        return NULL;
    }
    json_t *patch = json_read(source, JSON_MEMORY_SMALL, err);
    const struct policy *policy = patch ? policy_patch_json(NULL, patch, err) : NULL;
    json_decref(patch);
    finish_reading(source, path, &(struct warnings){0}, policy, err);
    return policy;
}

/* Releases `policy`. */
static const struct policy *assign(const struct policy *policy, const char *flag,
                                   const char *assignment, struct error *err)
{
    const struct policy *changed = policy_assign(policy, assignment, err);
    policy_release(policy);
    if (!changed) {
        error_format(err, ERROR_USAGE, "--%s: %s", flag, err->message);
    }
    return changed;
}

const struct policy *load_policy(const struct args *args, struct error *err)
{
    const struct policy *policy =
        is_given(args, "policy") ? read_policy_file(args_text(args, "policy"), err) : policy_new();
    for (size_t i = 0; policy && i < LENGTH_OF(shorthands); i++) {
        const char *flag = shorthands[i].flag;
        if (is_given(args, flag)) {
            struct buffer assignment = {0};
            buffer_printf(&assignment, "%s=%s", shorthands[i].field, args_text(args, flag));
            policy = assign(policy, flag, assignment.data, err);
            buffer_free(&assignment);
        }
    }
    size_t count = 0;
    const char *const *assignments = is_given(args, "set") ? args_list(args, "set", &count) : NULL;
    for (size_t i = 0; policy && i < count; i++) {
        policy = assign(policy, "set", assignments[i], err);
    }
    return policy;
}

bool budget_parse(const char *flag, const char *text, enum unit unit, uint64_t *budget,
                  struct error *err)
{
    bool in_bytes;
    if (!amount_parse(span_of(text), DECIMAL_USUAL, budget, &in_bytes, err)) {
        return error_set(err, ERROR_USAGE, "--%s: %s", flag, err->message);
    }
    return !in_bytes || unit == UNIT_BYTES ||
           error_set(err, ERROR_USAGE, "--%s: %s is in bytes, but the topology's unit is items",
                     flag, text);
}
