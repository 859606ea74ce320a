/* If-Match and If-None-Match. Links: pd_http */
#include <string.h>

#include "api/http/etag.h"
#include "solvers/base/memory.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *list = mem_text((const char *)data, size);
    struct edition edition = {.series = 1};
    if (etag_newest(list, edition.series, &edition.number)) {
        char tag[ETAG_SIZE];
        etag_format(edition, tag);
        assert(strstr(list, tag));
    }
    assert(!etag_lists_any(list) || strchr(list, '*'));
    free(list);
    return 0;
}
