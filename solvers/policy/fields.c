#include "solvers/policy/fields.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#define FIELD(member, kind)                                                                        \
    .name = #member, .type = (kind), .offset = offsetof(struct policy, member)
#define RANGE(low, high) .min = (low), .max = (high)
#define YEAR_S (366 * 86400.0)

const char *const demand_kind_names[] = {"forecast", "observed", NULL};

static const char *const default_solvers[] = {"lagrange", "cpat", "greedy", "lam"};

const struct policy_field policy_fields[] = {
    {FIELD(solvers, POLICY_SOLVERS),
     .help = "Run each round and scored by one evaluator. The cheapest is published."},
    {FIELD(options, POLICY_OPTIONS), .help = "Solver options, such as `cpat.sigma2`."},
    {FIELD(seed, POLICY_WHOLE), RANGE(0, AMOUNT_MAX), .fallback = 1, .help = "The random seed."},
    {FIELD(target_gap, POLICY_NUMBER), RANGE(0, 1), .fallback = 0.001,
     .help =
         "The gap at which `lagrange` may stop. Under a forecast, a smaller gain evicts nothing."},
    {FIELD(routing, POLICY_CHOICE), .choices = routing_names, .fallback = ROUTING_NEAREST,
     .help = "Who serves a request: the cheapest copy, or the first on the way to the origin."},
    {FIELD(max_hops, POLICY_WHOLE), RANGE(0, 1e9), .fallback = NAN, .word = "none",
     .help = "Under `nearest`, only copies within this many hops count."},
    {FIELD(budget, POLICY_AMOUNT), RANGE(0, AMOUNT_MAX), .fallback = NAN, .word = "none",
     .help = "A limit on the sum of everything placed, in the topology's unit."},
    {FIELD(objective, POLICY_CHOICE), .choices = objective_names, .fallback = OBJECTIVE_REQUESTS,
     .help = "Whether each request counts once, or by the size of its content."},
    {FIELD(interval_s, POLICY_NUMBER), RANGE(0.01, YEAR_S), .fallback = 60,
     .help = "Seconds between rounds."},
    {FIELD(time_limit_s, POLICY_NUMBER), RANGE(0.001, YEAR_S), .fallback = 30,
     .help = "The most seconds that a whole round may take."},
    {FIELD(paused, POLICY_SWITCH), RANGE(0, 1),
     .help = "Stops scheduled rounds. Repairs, and solves that are asked for, still publish."},
    {FIELD(max_routes, POLICY_WHOLE), RANGE(0, 1e9), .fallback = 100000,
     .help = "Routes cover this many of the most requested placed names."},
    {FIELD(demand, POLICY_CHOICE), .choices = demand_kind_names, .fallback = DEMAND_FORECAST,
     .help = "Plan for the next interval with fills priced, or for the plain sums of the window."},
    {FIELD(window_s, POLICY_NUMBER), RANGE(0.01, YEAR_S), .fallback = 3600,
     .help = "The seconds of reports that observed demand covers."},
    {FIELD(max_fill, POLICY_NUMBER), RANGE(0, 1), .fallback = NAN, .word = "none",
     .unset = NO_MAX_FILL,
     .help = "The most that may be added to one router per interval, as a share of its capacity."},
    {FIELD(dynamic_share, POLICY_NUMBER), RANGE(0, 1), .fallback = NAN, .word = "auto",
     .unset = DYNAMIC_SHARE_AUTO,
     .help = "The share of each cache that is kept free for the router's reactive cache."},
    {FIELD(drain_timeout_s, POLICY_NUMBER), RANGE(0, YEAR_S), .fallback = 600,
     .help = "Seconds after which a draining router is emptied, replaced or not."},
    {FIELD(rules, POLICY_RULES), .help = "Names to pin, and prefixes to exclude."},
};

const size_t policy_field_count = LENGTH_OF(policy_fields);

_Static_assert(LENGTH_OF(policy_fields) <= 32, "`given` has a bit for each field");
_Static_assert(sizeof(enum routing_kind) == sizeof(unsigned), "choices are stored as unsigned");

const struct policy_field *policy_field_find(const char *name, struct error *err)
{
    for (size_t i = 0; i < policy_field_count; i++) {
        if (strcmp(policy_fields[i].name, name) == 0) {
            return &policy_fields[i];
        }
    }
    struct buffer known = {0};
    for (size_t i = 0; i < policy_field_count; i++) {
        buffer_printf(&known, "%s%s", i > 0 ? ", " : "", policy_fields[i].name);
    }
    error_format(err, ERROR_INVALID, "unknown policy field \"%.64s\"; choose from %s", name,
                 known.data);
    buffer_free(&known);
    return NULL;
}

void policy_field_describe(const struct policy_field *field, struct buffer *out)
{
    static const char *const kinds[] = {
        [POLICY_NUMBER] = "a number",
        [POLICY_WHOLE] = "a whole number",
        [POLICY_AMOUNT] = "a whole number, or bytes such as \"20GB\"",
        [POLICY_CHOICE] = "",
        [POLICY_SWITCH] = "true or false",
        [POLICY_SOLVERS] = "a list of solver names",
        [POLICY_OPTIONS] = "an object of options and their values",
        [POLICY_RULES] = "a list of rules",
    };
    buffer_puts(out, kinds[field->type]);
    if (field->type == POLICY_NUMBER || field->type == POLICY_WHOLE) {
        buffer_printf(out, " from %.16g to %.16g", field->min, field->max);
    }
    for (size_t i = 0; field->choices && field->choices[i]; i++) {
        buffer_printf(out, "%s\"%s\"", i > 0 ? " or " : "", field->choices[i]);
    }
    if (field->word) {
        buffer_printf(out, ", or \"%s\"", field->word);
    }
}

bool policy_field_refuse(const struct policy_field *field, const char *given, struct error *err)
{
    struct buffer wanted = {0};
    policy_field_describe(field, &wanted);
    error_format(err, ERROR_INVALID, "\"%s\" must be %s, not %s", field->name, wanted.data, given);
    buffer_free(&wanted);
    return false;
}

double policy_get(const struct policy *policy, const struct policy_field *field)
{
    const void *at = (const char *)policy + field->offset;
    switch (field->type) {
    case POLICY_NUMBER:
        return field->word && *(const double *)at == field->unset ? NAN : *(const double *)at;
    case POLICY_WHOLE:
    case POLICY_AMOUNT:
        return *(const uint64_t *)at == UINT64_MAX ? NAN : (double)*(const uint64_t *)at;
    case POLICY_CHOICE:
        return *(const unsigned *)at;
    default:
        return *(const bool *)at;
    }
}

static void store(struct policy *policy, const struct policy_field *field, double value)
{
    void *at = (char *)policy + field->offset;
    switch (field->type) {
    case POLICY_NUMBER:
        *(double *)at = isnan(value) ? field->unset : value;
        break;
    case POLICY_WHOLE:
    case POLICY_AMOUNT:
        *(uint64_t *)at = isnan(value) ? UINT64_MAX : (uint64_t)value;
        break;
    case POLICY_CHOICE:
        *(unsigned *)at = (unsigned)value;
        break;
    default:
        *(bool *)at = value != 0;
    }
}

static bool takes(const struct policy_field *field, double value)
{
    if (isnan(value)) {
        return field->word != NULL;
    }
    double max = field->max;
    for (size_t i = 0; field->choices && field->choices[i]; i++) {
        max = (double)i;
    }
    return value >= field->min && value <= max &&
           (field->type == POLICY_NUMBER || value == floor(value));
}

bool policy_set(struct policy *policy, const struct policy_field *field, double value,
                struct error *err)
{
    if (!takes(field, value)) {
        char given[32];
        snprintf(given, sizeof given, "%.16g", value);
        return policy_field_refuse(field, given, err);
    }
    store(policy, field, value);
    policy_mark_given(policy, field);
    return true;
}

static uint32_t bit_of(const struct policy_field *field)
{
    return UINT32_C(1) << (field - policy_fields);
}

void policy_reset(struct policy *policy, const struct policy_field *field)
{
    switch (field->type) {
    case POLICY_SOLVERS:
        policy->solver_count = 0;
        for (size_t i = 0; i < LENGTH_OF(default_solvers); i++) {
            bool known = policy_add_solver(policy, default_solvers[i], &(struct error){0});
            assert(known);
        }
        break;
    case POLICY_OPTIONS:
        policy->options.count = 0;
        break;
    case POLICY_RULES:
        policy->rules.count = 0;
        break;
    default:
        store(policy, field, field->fallback);
    }
    policy->given &= ~bit_of(field);
}

bool policy_is_given(const struct policy *policy, const struct policy_field *field)
{
    return policy->given & bit_of(field);
}

void policy_mark_given(struct policy *policy, const struct policy_field *field)
{
    policy->given |= bit_of(field);
}
