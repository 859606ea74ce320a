/* Links: pd_formats */
/* Whatever is accepted, in any format, is written as JSON that reads back as the same. */
#include "api/formats/topology.h"
#include "api/json/read.h"
#include "tests/fuzz/fuzz.h"

static const struct topology *read_bytes(const void *bytes, size_t size,
                                         const struct topology_options *options)
{
    struct source *source = source_from_memory(bytes, size, 1 << 20);
    struct warnings warnings = {0};
    struct error err = {0};
    const struct topology *topology = topology_read(source, options, &warnings, &err);
    assert(topology || (err.kind != ERROR_NONE && err.message[0]));
    warnings_free(&warnings);
    source_close(source);
    return topology;
}

static void check_round_trip(const struct topology *topology)
{
    if (!topology) {
        return;
    }
    struct buffer first = {0};
    struct buffer second = {0};
    topology_write(&first, topology);
    const struct topology *again = first.length < 1 << 20
                                       ? read_bytes(first.data, first.length, NULL)
                                       : topology_retain(topology);
    assert(again);
    topology_write(&second, again);
    assert(strcmp(first.data, second.data) == 0);
    buffer_free(&first);
    buffer_free(&second);
    topology_release(again);
    topology_release(topology);
}

static void try_as_patch(const uint8_t *data, size_t size)
{
    static const char line[] = "{\"nodes\": [{\"id\": \"a\", \"labels\": {\"site\": \"x\"}}]}";
    struct error err;
    json_t *patch = json_parse(data, size, 1 << 20, &err);
    if (patch) {
        const struct topology *topology = read_bytes(line, strlen(line), NULL);
        check_round_trip(topology_patch_node(topology, 0, patch, &err));
        topology_release(topology);
        json_decref(patch);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const origins[] = {"a=/video/"};
    static const struct topology_options options[] = {
        {0},
        {.capacity = "2GB", .link_cost = "distance"},
        {.origins = origins, .origin_count = 1, .link_cost = "delay"},
    };
    for (size_t i = 0; i < LENGTH_OF(options); i++) {
        check_round_trip(read_bytes(data, size, &options[i]));
    }
    try_as_patch(data, size);
    return 0;
}
