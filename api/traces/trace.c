/*
 * Servers log a request when it ends, so times are a little out of order; holding the clock still
 * is enough for that. But a clock that was set back, or one absurd time, would hold it still for
 * good. So when many lines in a row are far behind, the file's time goes on from where it stood.
 */
#include "api/traces/trace.h"

#include <inttypes.h>
#include <math.h>

#include "api/traces/file.h"
#include "solvers/base/rank.h"

enum {
    FAR_BEHIND_S = 300,
    LINES_TO_BELIEVE = 100,
};

struct feed {
    struct trace_file file;
    struct trace_record next;
    double now;
    double shift;
    unsigned lines_behind;
};

struct trace {
    struct trace_context context;
    VECTOR(struct feed) feeds;
    struct heap waiting; /* the feeds whose `next` is unread, earliest first */
    uint32_t current;    /* the feed of the last request returned, or NO_ID */
};

static bool is_labelled_client(const struct node *node)
{
    const char *role = node_label(node, "role");
    return role && strcmp(role, "client") == 0;
}

/* Spreads outward from the origins' nodes, and lists every other node that it comes to. */
static void choose_reaching_origins(struct trace_context *context)
{
    const struct topology *topology = context->topology;
    bool *seen = NEW_ARRAY(bool, topology->node_count);
    uint32_t *queue = NEW_ARRAY(uint32_t, topology->node_count);
    uint32_t tail = 0;
    for (uint32_t i = 0; i < topology->origin_count; i++) {
        uint32_t node = topology->origins[i].node;
        if (!seen[node]) {
            seen[node] = true;
            queue[tail++] = node;
        }
    }
    for (uint32_t head = 0; head < tail; head++) {
        const uint32_t *first = &topology->first_neighbour[queue[head]];
        for (uint32_t i = first[0]; i < first[1]; i++) {
            uint32_t node = topology->neighbours[i].node;
            if (!seen[node]) {
                seen[node] = true;
                VECTOR_PUSH(&context->entries, node);
                queue[tail] = node;
                tail += !topology->nodes[node].no_transit;
            }
        }
    }
    free(seen);
    free(queue);
}

static void choose_entries(struct trace_context *context)
{
    const struct topology *topology = context->topology;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        if (is_labelled_client(&topology->nodes[v])) {
            VECTOR_PUSH(&context->entries, v);
        }
    }
    if (context->entries.count == 0) {
        choose_reaching_origins(context);
    }
    bool all = context->entries.count == 0;
    for (uint32_t v = 0; all && v < topology->node_count; v++) {
        VECTOR_PUSH(&context->entries, v);
    }
}

struct trace *trace_new(const struct topology *topology, const uint32_t *routers,
                        size_t router_count)
{
    struct trace *trace = NEW(struct trace);
    trace->current = NO_ID;
    trace->context.topology = topology;
    trace->context.aliases = names_new();
    for (size_t i = 0; i < router_count; i++) {
        VECTOR_PUSH(&trace->context.entries, routers[i]);
    }
    if (router_count == 0) {
        choose_entries(&trace->context);
    }
    return trace;
}

void trace_free(struct trace *trace)
{
    if (!trace) {
        return;
    }
    for (size_t i = 0; i < trace->feeds.count; i++) {
        trace_file_close(&trace->feeds.items[i].file);
    }
    free(trace->feeds.items);
    free(trace->waiting.items);
    free(trace->context.entries.items);
    free(trace->context.aliased.items);
    names_release(trace->context.aliases);
    free(trace);
}

static double steady_time(struct feed *feed, double written)
{
    double time = written + feed->shift;
    feed->lines_behind = time < feed->now - FAR_BEHIND_S ? feed->lines_behind + 1 : 0;
    if (feed->lines_behind == LINES_TO_BELIEVE) {
        feed->shift = feed->now - written;
        feed->lines_behind = 0;
        feed->file.context->counts.steps_back++;
    }
    feed->now = time > feed->now ? time : feed->now;
    return feed->now;
}

/* Reads the feed's next request. False as for trace_file_next(). */
static bool advance(struct feed *feed, struct error *err)
{
    if (!trace_file_next(&feed->file, &feed->next, err)) {
        return err->kind != ERROR_NONE && error_prefix(err, "%s: ", feed->file.label);
    }
    feed->next.time = steady_time(feed, feed->next.time);
    return true;
}

static struct ranked turn_of(const struct trace *trace, uint32_t feed)
{
    return (struct ranked){.value = -trace->feeds.items[feed].next.time, .id = feed};
}

bool trace_add(struct trace *trace, struct source *source, const char *label, struct error *err)
{
    uint32_t index = trace->feeds.count;
    VECTOR_PUSH(
        &trace->feeds,
        (struct feed){.file = {.context = &trace->context, .source = source, .label = label},
                      .now = -INFINITY});
    struct feed *feed = &trace->feeds.items[index];
    if (trace->context.entries.count == 0) {
        return error_set(err, ERROR_INVALID, "the topology has no nodes for requests to enter at");
    }
    if (!trace_file_open(&feed->file, err)) {
        return error_prefix(err, "%s: ", label);
    }
    if (!advance(feed, err)) {
        return err->kind == ERROR_NONE;
    }
    heap_push(&trace->waiting, turn_of(trace, index));
    return true;
}

static bool explain_emptiness(const struct trace_counts *counts, struct error *err)
{
    if (counts->unreadable > 0) {
        return error_set(err, ERROR_INVALID, "no request of the trace can be read; %s",
                         counts->first_unreadable);
    }
    return error_set(err, ERROR_INVALID, "the trace has no %srequests",
                     counts->uncacheable > 0 ? "GET or HEAD " : "");
}

bool trace_next(struct trace *trace, struct trace_record *record, struct error *err)
{
    struct heap *waiting = &trace->waiting;
    uint32_t current = trace->current;
    trace->current = NO_ID;
    if (current != NO_ID && !advance(&trace->feeds.items[current], err)) {
        if (err->kind != ERROR_NONE) {
            return false;
        }
        current = NO_ID;
    }
    if (waiting->count > 0) {
        if (current != NO_ID) {
            heap_push(waiting, turn_of(trace, current));
        }
        current = heap_pop(waiting).id;
    }
    if (current == NO_ID) {
        err->kind = ERROR_NONE;
        return trace->context.counts.requests == 0 &&
               explain_emptiness(&trace->context.counts, err);
    }
    trace->current = current;
    trace->context.counts.requests++;
    *record = trace->feeds.items[current].next;
    return true;
}

const struct trace_counts *trace_counts(const struct trace *trace)
{
    return &trace->context.counts;
}

double trace_progress(const struct trace *trace)
{
    double sum = 0;
    for (size_t i = 0; i < trace->feeds.count; i++) {
        sum += source_progress(trace->feeds.items[i].file.source);
    }
    return sum / (double)trace->feeds.count;
}

void trace_warn(const struct trace *trace, struct warnings *warnings)
{
    const struct trace_counts *counts = &trace->context.counts;
    for (size_t i = 0; i < trace->feeds.count; i++) {
        source_warn(trace->feeds.items[i].file.source, warnings);
    }
    if (counts->unreadable > 0) {
        warnings_add(warnings, "%" PRIu64 " unreadable line%s left out%s %s", counts->unreadable,
                     counts->unreadable == 1 ? " was" : "s were",
                     counts->unreadable == 1 ? ":" : "; the first:", counts->first_unreadable);
    }
    if (counts->uncacheable > 0) {
        warnings_add(warnings, "log lines other than GET and HEAD requests are left out: %" PRIu64,
                     counts->uncacheable);
    }
    if (counts->steps_back > 0) {
        warnings_add(warnings,
                     "the time steps back by over %d s in %" PRIu64 " place%s, where the replay's "
                     "clock runs on; sort the trace by time, or give its parts as separate files",
                     FAR_BEHIND_S, counts->steps_back, counts->steps_back == 1 ? "" : "s");
    }
}
