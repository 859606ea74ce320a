/*
 * Requests are gathered into batches. What all strategies need is worked out once a batch, and
 * then each strategy takes the whole batch, which keeps its caches in the processor's.
 * Slow strategies get small batches, so that the caller can go on showing progress.
 */
#include "clients/sim/replay.h"

#include <inttypes.h>
#include <time.h>

#include "api/cli/clock.h"

#define BATCH_SECONDS 0.1

enum {
    BATCH_REQUESTS = 4096,
    BATCH_TEXT = 256 << 10,
};

struct lane {
    struct result result;
    struct meter *meter;
    void *state;
};

struct replay {
    const struct setup *setup;
    VECTOR(struct lane) lanes;
    uint64_t warmup_left;
    double shared_seconds;

    uint64_t unserved;      /* requests that can reach no origin */
    char *unserved_example; /* the name of the first */
    uint32_t unserved_router;
    uint64_t sizeless;

    size_t count;
    size_t limit;
    size_t text_used;
    struct request batch[BATCH_REQUESTS];
    char text[BATCH_TEXT + NAME_LENGTH_MAX + 1];
};

struct replay *replay_new(const struct setup *setup, uint64_t warmup)
{
    struct replay *replay = NEW(struct replay);
    replay->setup = setup;
    replay->warmup_left = warmup;
    replay->limit = 1;
    return replay;
}

void replay_free(struct replay *replay)
{
    if (!replay) {
        return;
    }
    for (size_t i = 0; i < replay->lanes.count; i++) {
        struct lane *lane = &replay->lanes.items[i];
        lane->result.strategy->stop(lane->state);
        meter_free(lane->meter);
    }
    free(replay->lanes.items);
    free(replay->unserved_example);
    free(replay);
}

bool replay_add_strategy(struct replay *replay, const char *label, struct error *err)
{
    const char *argument;
    const struct strategy *strategy = strategy_find(label, &argument, err);
    if (!strategy) {
        return false;
    }
    struct meter *meter = meter_new(replay->setup->network);
    void *state = strategy->start(replay->setup, argument, meter, err);
    if (!state) {
        meter_free(meter);
        return error_prefix(err, "%s: ", label);
    }
    VECTOR_PUSH(&replay->lanes,
                (struct lane){{.label = label, .strategy = strategy}, meter, state});
    return true;
}

/* False if the request can reach no origin. */
static bool complete(const struct setup *setup, struct request *request)
{
    const struct network *network = setup->network;
    request->prefix = network_prefix(network, request->name, request->name_length);
    request->origin = network_origin(network, request->prefix, request->router);
    if (request->origin == NO_ID) {
        return false;
    }
    request->to_origin = network_origin_tree(network, request->origin);
    request->beyond = network->topology->origins[request->origin].cost;
    request->key = pdr_key(request->name, request->name_length);
    request->size = network->topology->unit == UNIT_BYTES ? request->bytes : 1;
    request->weight = setup_weight(setup, request->name, request->name_length);
    return true;
}

/* Returns how many requests are left in it. */
static size_t complete_batch(struct replay *replay)
{
    size_t kept = 0;
    for (size_t i = 0; i < replay->count; i++) {
        struct request *request = &replay->batch[i];
        if (complete(replay->setup, request)) {
            replay->sizeless += request->size == 0;
            if (kept++ != i) {
                replay->batch[kept - 1] = *request;
            }
        } else if (replay->unserved++ == 0) {
            replay->unserved_example = mem_string(request->name);
            replay->unserved_router = request->router;
        }
    }
    return kept;
}

/* Of the processor, so that a busy machine does not make a strategy look slow. */
static double seconds_used(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void run_lane(const struct lane *lane, const struct request *requests, size_t count)
{
    const struct strategy *strategy = lane->result.strategy;
    for (size_t i = 0; i < count; i++) {
        if (strategy->prefetch && i % BURST == 0) {
            strategy->prefetch(lane->state, &requests[i], count - i < BURST ? count - i : BURST);
        }
        strategy->serve(lane->state, &requests[i]);
    }
}

static void run_batch(struct replay *replay)
{
    double started = clock_monotonic();
    double before = seconds_used();
    size_t count = complete_batch(replay);
    double used = seconds_used();
    replay->shared_seconds += used - before;
    for (size_t i = 0; i < replay->lanes.count; i++) {
        run_lane(&replay->lanes.items[i], replay->batch, count);
        before = used;
        used = seconds_used();
        replay->lanes.items[i].result.seconds += used - before;
    }
    if (clock_monotonic() - started > BATCH_SECONDS) {
        replay->limit -= replay->limit / 2;
    } else if (replay->limit < BATCH_REQUESTS) {
        replay->limit *= 2;
    }
    replay->count = replay->text_used = 0;
}

static void forget_warmup(struct replay *replay)
{
    for (size_t i = 0; i < replay->lanes.count; i++) {
        meter_reset(replay->lanes.items[i].meter);
    }
}

void replay_request(struct replay *replay, const struct trace_record *record)
{
    char *name = memcpy(replay->text + replay->text_used, record->name.text, record->name.length);
    name[record->name.length] = '\0';
    replay->text_used += record->name.length + 1;
    struct request *request = &replay->batch[replay->count++];
    request->time = record->time;
    request->name = name;
    request->name_length = record->name.length;
    request->router = record->router;
    request->bytes = record->size;

    bool ends_warmup = replay->warmup_left > 0 && --replay->warmup_left == 0;
    if (ends_warmup || replay->count == replay->limit || replay->text_used >= BATCH_TEXT) {
        run_batch(replay);
    }
    if (ends_warmup) {
        forget_warmup(replay);
    }
}

void replay_finish(struct replay *replay)
{
    const struct setup *setup = replay->setup;
    run_batch(replay);
    if (replay->warmup_left > 0) {
        forget_warmup(replay);
    }
    if (replay->unserved > 0) {
        warnings_add(setup->warnings,
                     "requests with no origin, or no path to it, are left out: %" PRIu64
                     ", the first for \"%.100s\" at router \"%s\"",
                     replay->unserved, replay->unserved_example,
                     setup->network->topology->nodes[replay->unserved_router].id);
    }
    if (replay->sizeless > 0) {
        warnings_add(setup->warnings,
                     "capacities are in bytes, so a request without a size can be a hit but leaves "
                     "no copy: there are %" PRIu64,
                     replay->sizeless);
    }
}

struct result replay_result(const struct replay *replay, size_t index)
{
    const struct lane *lane = &replay->lanes.items[index];
    struct result result = lane->result;
    result.measures = meter_read(lane->meter);
    result.seconds += replay->shared_seconds;
    return result;
}
