/* Links: pd_plans */
#include <string.h>

#include "api/plans/policy_json.h"
#include "tests/fuzz/fuzz.h"

/* Whatever is accepted is stored, so it must read back as the same policy. Releases it. */
static void check_stored_form(const struct policy *policy)
{
    if (!policy) {
        return;
    }
    struct buffer stored = {0};
    struct buffer before = {0};
    struct buffer after = {0};
    struct error err;
    policy_write_given(&stored, policy);
    const struct policy *read = policy_patch(NULL, stored.data, stored.length, &err);
    assert(read);
    policy_write(&before, policy);
    policy_write(&after, read);
    assert(strcmp(before.data, after.data) == 0);
    buffer_free(&stored);
    buffer_free(&before);
    buffer_free(&after);
    policy_release(read);
    policy_release(policy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    char *text = mem_text((const char *)data, size);
    check_stored_form(policy_patch(NULL, text, size, &err));
    check_stored_form(policy_assign(NULL, text, &err));
    free(text);
    return 0;
}
