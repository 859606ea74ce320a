/* The policy as JSON, and as FIELD=VALUE. Each reader returns a new policy and leaves `base`
 * (NULL for the defaults) as it was. */
#pragma once

#include <jansson.h>

#include "solvers/base/buffer.h"
#include "solvers/policy/fields.h"

/* A merge patch (RFC 7396): null resets a field or an option. Unknown fields are refused. */
const struct policy *policy_patch(const struct policy *base, const char *text, size_t length,
                                  struct error *err);
const struct policy *policy_patch_json(const struct policy *base, const json_t *patch,
                                       struct error *err);

/* "FIELD=VALUE", for a policy field or a solver's option such as cpat.swaps. VALUE is JSON or bare
 * text; solvers may be a list with commas. */
const struct policy *policy_assign(const struct policy *base, const char *assignment,
                                   struct error *err);
/* The same as a merge patch, added to the object `patch`: for sending to a daemon. */
bool policy_assignment_to_patch(json_t *patch, const char *assignment, struct error *err);

/* Every field with the value in effect. */
void policy_write(struct buffer *out, const struct policy *policy);
/* Only what the operator set: the stored form, which policy_patch(NULL, ...) reads back. */
void policy_write_given(struct buffer *out, const struct policy *policy);
/* One field's value, without a newline. */
void policy_write_value(struct buffer *out, const struct policy *policy,
                        const struct policy_field *field);
