/* The one table of policy fields. Defaults, checks, the JSON form and the reference come from it.
 */
#pragma once

#include "solvers/base/buffer.h"
#include "solvers/policy/policy.h"

enum policy_type {
    /* Scalars, which policy_get() and policy_set() handle as doubles. */
    POLICY_NUMBER,
    POLICY_WHOLE,
    POLICY_AMOUNT, /* whole, and may be written "20GB" */
    POLICY_CHOICE, /* the index of one of `choices` */
    POLICY_SWITCH,
    /* Lists, with functions of their own in policy.h. */
    POLICY_SOLVERS,
    POLICY_OPTIONS,
    POLICY_RULES,
};

struct policy_field {
    const char *name;
    enum policy_type type;
    size_t offset;
    double min;
    double max;
    double fallback;  /* NAN where the default is no number, but... */
    const char *word; /* ...this: "none" or "auto" */
    double unset;     /* what a POLICY_NUMBER then holds; a whole one holds UINT64_MAX */
    const char *const *choices;
    const char *help;
};

extern const struct policy_field policy_fields[];
extern const size_t policy_field_count;

/* On failure, says which fields there are. */
const struct policy_field *policy_field_find(const char *name, struct error *err);
/* Appends what the field takes, such as "a number from 0 to 1, or auto". */
void policy_field_describe(const struct policy_field *field, struct buffer *out);
/* Fails with that description. `given` names what came instead. */
bool policy_field_refuse(const struct policy_field *field, const char *given, struct error *err);

/* For scalars. NAN stands for the field's `word`. */
double policy_get(const struct policy *policy, const struct policy_field *field);
bool policy_set(struct policy *policy, const struct policy_field *field, double value,
                struct error *err);

/* Back to the default, and no longer given. */
void policy_reset(struct policy *policy, const struct policy_field *field);
bool policy_is_given(const struct policy *policy, const struct policy_field *field);
/* For a list that is about to be set. */
void policy_mark_given(struct policy *policy, const struct policy_field *field);
