/* Links: pd_traces */
#include <math.h>

#include "api/traces/access_log.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct access_line line;
    struct error err;
    if (access_line_parse((struct span){(const char *)data, size}, &line, &err)) {
        assert(isfinite(line.time) && line.status <= 999);
        assert((line.method.length == 0) == (line.target.length == 0));
        struct buffer scratch = {0};
        struct span name = access_log_unescape(line.target, &scratch);
        assert(name.length <= line.target.length);
        buffer_free(&scratch);
    }
    return 0;
}
