/* Token files. Links: pd_http */
#include <string.h>

#include "api/http/tokens.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char secret[] = "0123456789abcdef";
    struct error err;
    struct tokens *tokens = tokens_parse((const char *)data, size, &err);
    if (!tokens) {
        assert(!strstr(err.message, secret));
        return 0;
    }
    const struct grant *grant = tokens_find(tokens, secret, strlen(secret));
    assert(!grant || memmem(data, size, secret, strlen(secret)));
    assert(!grant || (grant->role == ROLE_ROUTER) == (grant->router != NULL));
    assert(!tokens_find(tokens, "", 0));
    tokens_free(tokens);
    return 0;
}
