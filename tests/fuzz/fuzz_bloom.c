/* Links: pd_router */
#include <stdlib.h>
#include <string.h>

#include "clients/router/placement_router.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct pdr_bloom *bloom = pdr_bloom_decode(data, size);
    if (!bloom) {
        return 0;
    }
    void *again = malloc(size);
    size_t length = pdr_bloom_encode(bloom, again, size);
    assert(length == size && memcmp(again, data, size) == 0);
    pdr_bloom_add(bloom, size);
    assert(pdr_bloom_may_hold(bloom, size));
    free(again);
    pdr_bloom_free(bloom);
    return 0;
}
