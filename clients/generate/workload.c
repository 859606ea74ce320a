#include "clients/generate/workload.h"

#include <math.h>

#include "api/text/csv.h"
#include "solvers/base/rank.h"

enum {
    FLUSH_BYTES = 1 << 16
};

struct writer {
    const struct workload *workload;
    FILE *out;
    struct buffer text;
    struct buffer name;
    struct names *prefixes; /* the different ones */
};

static struct writer writer_open(const struct workload *workload, const char *header, FILE *out)
{
    struct writer writer = {.workload = workload, .out = out, .prefixes = names_new()};
    const struct topology *topology = workload->topology;
    for (uint32_t i = 0; i < topology->origin_count || i == 0; i++) {
        const char *prefix = i < topology->origin_count ? topology->origins[i].prefix : "";
        names_intern(writer.prefixes, prefix, strlen(prefix));
    }
    buffer_printf(&writer.text, "%s%s\n", header, workload->max_size > 0 ? ",size" : "");
    return writer;
}

static void flush(struct writer *writer)
{
    fwrite(writer->text.data, 1, writer->text.length, writer->out);
    writer->text.length = 0;
}

static void writer_close(struct writer *writer)
{
    flush(writer);
    buffer_free(&writer->text);
    buffer_free(&writer->name);
    names_release(writer->prefixes);
}

static void write_router_and_name(struct writer *writer, uint32_t router, uint32_t rank)
{
    const char *id = writer->workload->topology->nodes[router].id;
    csv_write_field(&writer->text, span_between(id, id + strlen(id)));
    buffer_puts(&writer->text, ",");

    struct buffer *name = &writer->name;
    name->length = 0;
    buffer_puts(name, names_text(writer->prefixes, rank % names_count(writer->prefixes)));
    buffer_puts(name, name->length > 0 && name->data[name->length - 1] == '/' ? "c/" : "/c/");
    number_write_whole(name, rank);
    csv_write_field(&writer->text, span_between(name->data, name->data + name->length));
}

static uint64_t size_of(const struct workload *workload, uint32_t rank)
{
    struct rng rng = {hash_bytes("size", 4, workload->popularity.seed) ^ rank};
    double low = (double)workload->min_size;
    double high = (double)workload->max_size;
    return (uint64_t)fmin(high, low * pow((high + 1) / low, rng_unit(&rng)));
}

static void end_row(struct writer *writer, uint32_t rank)
{
    if (writer->workload->max_size > 0) {
        buffer_puts(&writer->text, ",");
        number_write_whole(&writer->text, size_of(writer->workload, rank));
    }
    buffer_puts(&writer->text, "\n");
    if (writer->text.length >= FLUSH_BYTES) {
        flush(writer);
    }
}

static void write_count(struct writer *writer, uint32_t router, uint32_t rank, uint64_t count)
{
    if (count > 0) {
        write_router_and_name(writer, router, rank);
        buffer_puts(&writer->text, ",");
        number_write_whole(&writer->text, count);
        end_row(writer, rank);
    }
}

/* `counts` is by rank, and all 0 before and after. */
static void write_drawn_counts(struct writer *writer, struct requests *requests, uint32_t router,
                               uint64_t request_count, uint64_t *counts)
{
    VECTOR(struct ranked) drawn = {0};
    for (uint64_t i = 0; i < request_count; i++) {
        uint32_t rank = requests_draw(requests, router);
        if (counts[rank]++ == 0) {
            VECTOR_PUSH(&drawn, (struct ranked){.id = rank});
        }
    }
    ranked_sort(drawn.items, drawn.count);
    for (size_t i = 0; i < drawn.count; i++) {
        uint32_t rank = drawn.items[i].id;
        write_count(writer, router, rank, counts[rank]);
        counts[rank] = 0;
    }
    free(drawn.items);
}

void workload_write_demand(const struct workload *workload, uint64_t requests_per_router,
                           bool exact, FILE *out)
{
    uint32_t name_count = workload->popularity.name_count;
    struct writer writer = writer_open(workload, "router,name,count", out);
    struct requests *requests =
        requests_new(&workload->popularity, requests_per_router * workload->router_count);
    uint64_t *counts = NEW_ARRAY(uint64_t, name_count);
    for (uint32_t i = 0; i < workload->router_count && !ferror(out); i++) {
        uint32_t router = workload->routers[i];
        if (!exact) {
            write_drawn_counts(&writer, requests, router, requests_per_router, counts);
            continue;
        }
        for (uint32_t rank = 0; rank < name_count; rank++) {
            write_count(&writer, router, rank,
                        requests_expected(requests, rank, requests_per_router));
        }
    }
    free(counts);
    requests_free(requests);
    writer_close(&writer);
}

/* To the microsecond, and with the comma after it. printf() would take most of a trace's time. */
static void write_time(struct buffer *text, double seconds)
{
    char fraction[] = ".000000,";
    uint32_t microseconds = (uint32_t)((seconds - floor(seconds)) * 1e6);
    for (int at = 6; at > 0; at--, microseconds /= 10) {
        fraction[at] = (char)('0' + microseconds % 10);
    }
    number_write_whole(text, (uint64_t)seconds);
    buffer_puts(text, fraction);
}

void workload_write_trace(const struct workload *workload, uint64_t request_count, double rate,
                          FILE *out)
{
    struct writer writer = writer_open(workload, "time,router,name", out);
    struct requests *requests = requests_new(&workload->popularity, request_count);
    struct rng arrivals = {hash_bytes("time", 4, workload->popularity.seed)};
    double now = 0;
    for (uint64_t i = 0; i < request_count && !ferror(out); i++) {
        now -= log1p(-rng_unit(&arrivals)) / rate;
        uint32_t router = workload->routers[rng_below(&arrivals, workload->router_count)];
        uint32_t rank = requests_draw(requests, router);
        write_time(&writer.text, now);
        write_router_and_name(&writer, router, rank);
        end_row(&writer, rank);
    }
    requests_free(requests);
    writer_close(&writer);
}
