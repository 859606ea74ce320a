/* Links: pd_agent */
/* A command line, with one word on each line. */
#include <string.h>

#include "clients/agent/program.h"
#include "solvers/base/memory.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = mem_text((const char *)data, size);
    char **words = NEW_ARRAY(char *, size + 2);
    int count = 0;
    for (char *rest = text; rest;) {
        words[count++] = strsep(&rest, "\n");
    }
    struct error err;
    struct args *args = args_parse(&agent_program, count, words, &err);
    if (args) {
        int64_t parallel = args_integer(args, "prefetch-parallel");
        assert(parallel >= 1 && parallel <= 256 && args_real(args, "prefetch-rate") > 0);
    } else {
        assert(err.kind == ERROR_USAGE);
    }
    args_free(args);
    free(words);
    free(text);
    return 0;
}
