#include "api/formats/demand.h"

#include "api/formats/counts.h"

struct reading {
    const struct topology *topology;
    struct demand_builder *builder;
};

static bool add_row(void *data, const struct count_row *row, struct error *err)
{
    struct reading *reading = data;
    uint32_t router = router_find(reading->topology, row->router, err);
    if (router == NO_ID || !name_check(row->name.text, row->name.length, err)) {
        return false;
    }
    uint32_t name =
        demand_builder_name(reading->builder, row->name.text, row->name.length, row->size);
    demand_builder_add(reading->builder, name, router, row->count);
    return true;
}

const struct demand *demand_read(struct source *source, const struct topology *topology,
                                 struct warnings *warnings, struct error *err)
{
    struct reading reading = {topology, demand_builder_new()};
    if (!counts_read(source, true, add_row, &reading, warnings, err)) {
        demand_builder_free(reading.builder);
        return NULL;
    }
    source_warn(source, warnings);
    return demand_builder_finish(reading.builder);
}
