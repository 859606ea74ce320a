/* Links: pd_formats */
/* Any JSON that is read can be written and read again, and is safe to take for a placement. */
#include "api/formats/demand.h"
#include "api/formats/placement.h"
#include "api/formats/topology.h"
#include "api/json/read.h"
#include "api/json/write.h"
#include "tests/fuzz/fuzz.h"

static struct problem *small_problem(void)
{
    static const char network_text[] = "a b 1\nb c 1\n";
    static const char demand_text[] = "router,name,count\na,/x,3\nb,/y,1\n";
    static const char *const origins[] = {"c"};
    struct topology_options options = {.capacity = "1", .origins = origins, .origin_count = 1};
    struct error err;
    struct source *source = source_from_memory(network_text, strlen(network_text), 100);
    const struct topology *topology = topology_read(source, &options, NULL, &err);
    source_close(source);
    source = source_from_memory(demand_text, strlen(demand_text), 100);
    const struct demand *demand = demand_read(source, topology, NULL, &err);
    source_close(source);
    const struct network *network = network_new(topology, NULL);
    struct problem_settings settings = problem_defaults();
    struct problem *problem = problem_new(network, demand, &settings, NULL);
    network_release(network);
    demand_release(demand);
    topology_release(topology);
    return problem;
}

static void check_round_trip(const json_t *value)
{
    struct error err;
    struct buffer first = {0};
    struct buffer second = {0};
    json_write(&first, value);
    json_t *again = json_parse(first.data, first.length, JSON_MEMORY_LARGE, &err);
    assert(again);
    json_write(&second, again);
    assert(strcmp(first.data, second.data) == 0);
    json_decref(again);
    buffer_free(&first);
    buffer_free(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    json_t *value = json_parse(data, size, 1 << 20, &err);
    if (!value) {
        return 0;
    }
    check_round_trip(value);
    json_decref(value);

    struct problem *problem = small_problem();
    struct source *source = source_from_memory(data, size, 1 << 20);
    placement_free(placement_read(source, problem, NULL, &err));
    source_close(source);
    problem_free(problem);
    return 0;
}
