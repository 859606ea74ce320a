#include "tests/unit/solvers/forecast/support/traffic.h"

#include <stdio.h>
#include <string.h>

#include "tests/unit/support/testing.h"

const struct topology *line_of_routers(uint32_t count, uint64_t capacity)
{
    struct topology *topology = topology_new(UNIT_ITEMS);
    struct error err;
    for (uint32_t v = 0; v < count; v++) {
        char id[16];
        snprintf(id, sizeof id, "r%u", v);
        assert_true(
            topology_add_node(topology, &(struct node){.id = id, .capacity = capacity}, &err));
        assert_true(v == 0 || topology_add_link(topology, (struct link){v - 1, v, 1}, &err));
    }
    assert_true(topology_add_origin(topology, (struct origin){0, "", 10}, &err));
    topology_finish(topology);
    return topology;
}

struct report *report_at(uint32_t router, double received, double seconds)
{
    struct report *report = report_new();
    char id[16];
    report_router(report, id, (size_t)snprintf(id, sizeof id, "r%u", router));
    report->received = received;
    report->seconds = seconds;
    return report;
}

void report_count(struct report *report, uint32_t name, double count)
{
    char text[16];
    struct error err;
    size_t length = (size_t)snprintf(text, sizeof text, "/%u", name);
    assert_true(report_add(report, 0, text, length, count, 0, &err));
}

void deliver(struct ledger *ledger, struct report *report)
{
    struct error err;
    assert_true(report_check(report, &err));
    ledger_add(ledger, report);
    report_free(report);
}

void deliver_count(struct ledger *ledger, uint32_t router, double received, double seconds,
                   uint32_t name, double count)
{
    struct report *report = report_at(router, received, seconds);
    report_count(report, name, count);
    deliver(ledger, report);
}

struct zipf zipf_new(uint32_t count, double exponent)
{
    struct zipf zipf = {count, NEW_ARRAY(double, count + 1)};
    for (uint32_t rank = 0; rank < count; rank++) {
        zipf.cumulative[rank + 1] = zipf.cumulative[rank] + pow(rank + 1, -exponent);
    }
    return zipf;
}

double zipf_chance(const struct zipf *zipf, uint32_t rank)
{
    return (zipf->cumulative[rank + 1] - zipf->cumulative[rank]) / zipf->cumulative[zipf->count];
}

uint32_t zipf_draw(const struct zipf *zipf, struct rng *rng)
{
    double point = rng_unit(rng) * zipf->cumulative[zipf->count];
    uint32_t low = 0;
    for (uint32_t high = zipf->count; high - low > 1;) {
        uint32_t middle = (low + high) / 2;
        *(zipf->cumulative[middle] <= point ? &low : &high) = middle;
    }
    return low;
}

static double sum_entries(const struct demand *demand, size_t first, size_t end, uint32_t node)
{
    double sum = 0;
    for (size_t i = first; i < end; i++) {
        sum += node == NO_ID || demand->entries[i].router == node ? demand->entries[i].requests : 0;
    }
    return sum;
}

double requests_for(const struct demand *demand, uint32_t name, uint32_t node)
{
    char text[16];
    uint32_t id = names_find(demand->names, text, (size_t)snprintf(text, sizeof text, "/%u", name));
    return id == NO_ID ? 0 : sum_entries(demand, demand->first[id], demand->first[id + 1], node);
}

double requests_at(const struct demand *demand, uint32_t node)
{
    return sum_entries(demand, 0, demand->first[demand->name_count], node);
}

bool demands_equal(const struct demand *a, const struct demand *b)
{
    bool equal = a->name_count == b->name_count;
    for (uint32_t n = 0; equal && n < a->name_count; n++) {
        equal = strcmp(names_text(a->names, n), names_text(b->names, n)) == 0 &&
                a->sizes[n] == b->sizes[n] && a->first[n + 1] == b->first[n + 1];
    }
    for (size_t i = 0; equal && i < a->first[a->name_count]; i++) {
        equal = a->entries[i].router == b->entries[i].router &&
                a->entries[i].requests == b->entries[i].requests;
    }
    return equal;
}
