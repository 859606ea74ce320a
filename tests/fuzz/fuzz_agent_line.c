/* Links: pd_agent */
/* A line of nginx's log, or of the stream of names. */
#include "clients/agent/command/stream.h"
#include "clients/agent/nginx/access_log.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    line_parser *const parsers[] = {access_log_parse_line, stream_parse_line};
    for (size_t i = 0; i < LENGTH_OF(parsers); i++) {
        struct sighting seen;
        struct error err;
        if (parsers[i]((struct span){(const char *)data, size}, &seen, &err) && seen.length > 0) {
            assert(strlen(seen.name) == seen.length && name_check(seen.name, seen.length, &err));
        }
    }
    return 0;
}
