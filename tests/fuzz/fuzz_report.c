/* Links: pd_formats */
/* Our JSON scanner accepts only what Jansson does, and finds the same names and counts. */
#include <jansson.h>

#include "api/formats/demand.h"
#include "api/formats/report.h"
#include "tests/fuzz/fuzz.h"

enum {
    LIMIT = 1 << 20
};

static void compare_with_jansson(const struct report *report, const char *text)
{
    json_error_t failure;
    json_t *document = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &failure);
    if (!document) {
        assert(json_error_code(&failure) == json_error_duplicate_key);
        return;
    }
    json_t *counts = json_object_get(document, "counts");
    size_t entry = 0;
    const char *name;
    json_t *count;
    json_object_foreach(counts, name, count)
    {
        if (json_number_value(count) > 0) {
            assert(entry < report->entries.count);
            const struct report_entry *found = &report->entries.items[entry++];
            assert(strcmp(names_text(report->names, found->name), name) == 0);
            assert(found->count == json_number_value(count));
        }
    }
    assert(entry == report->entries.count);
    json_decref(document);
}

static void read_own(const uint8_t *data, size_t size)
{
    struct error err;
    struct source *source = source_from_memory(data, size, LIMIT);
    struct report *report = report_read(source, "r1", NULL, &err);
    if (report && source->at[strspn(source->at, " \t\n")] == '{') {
        compare_with_jansson(report, source->at);
    }
    report_free(report);
    source_close(source);
}

/* A demand file means the same to the daemon as to placectl. */
static void read_many(const uint8_t *data, size_t size, const struct topology *topology)
{
    struct error err;
    struct source *source = source_from_memory(data, size, LIMIT);
    struct report *report = report_read_bulk(source, topology, NULL, &err);
    source_close(source);
    source = source_from_memory(data, size, LIMIT);
    const struct demand *demand = demand_read(source, topology, NULL, &err);
    source_close(source);
    if (report) {
        assert(demand && demand->first[demand->name_count] <= report->entries.count);
        assert(names_count(report->names) <= demand->name_count);
    }
    report_free(report);
    demand_release(demand);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error err;
    struct topology *topology = topology_new(UNIT_ITEMS);
    topology_add_node(topology, &(struct node){.id = "r1"}, &err);
    topology_add_node(topology, &(struct node){.id = "r2"}, &err);
    topology_finish(topology);
    read_own(data, size);
    read_many(data, size, topology);
    topology_release(topology);
    return 0;
}
