/* Links: pd_traces */
#include <math.h>

#include "api/traces/trace.h"
#include "tests/fuzz/fuzz.h"

static const struct topology *two_routers(void)
{
    struct topology *topology = topology_new(UNIT_ITEMS);
    struct error err;
    topology_add_node(topology, &(struct node){.id = "a"}, &err);
    topology_add_node(
        topology,
        &(struct node){.id = "b", .labels = &(struct label){"name", "B"}, .label_count = 1}, &err);
    topology_finish(topology);
    return topology;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct topology *topology = two_routers();
    struct trace *trace = trace_new(topology, NULL, 0);
    struct error err;
    bool ok = true;
    for (int i = 0; ok && i < 2; i++) {
        ok = trace_add(trace, source_from_memory(data, size, 1 << 18), "file", &err);
    }
    double now = -INFINITY;
    for (struct trace_record record; ok && trace_next(trace, &record, &err);) {
        assert(isfinite(record.time) && record.time >= now);
        now = record.time;
        assert(record.router < topology->node_count && record.size <= AMOUNT_MAX);
        bool valid = name_check(record.name.text, record.name.length, &err);
        assert(valid);
    }
    struct warnings warnings = {0};
    trace_warn(trace, &warnings);
    warnings_free(&warnings);
    trace_free(trace);
    topology_release(topology);
    return 0;
}
