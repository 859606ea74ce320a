/*
 * Names are spread over shards, each with its own lock, so that threads seldom meet. A full shard
 * forgets its less requested half. Counts are therefore never too high, a popular name's is exact
 * or nearly so, and a flood of names that are asked for once costs only the rarest ones.
 */
#include "clients/lib/counter.h"

#include <pthread.h>

#include "api/json/write.h"
#include "solvers/base/hash.h"
#include "solvers/base/rank.h"
#include "solvers/model/names.h"

enum {
    SHARDS_MAX = 16,
    SHARD_NAMES_MIN = 4096, /* smaller shards would fill too unevenly */
};

struct tally {
    uint64_t requests;
    uint64_t size;
};

struct tallies {
    struct names *names;
    VECTOR(struct tally) list; /* by name */
    size_t text_bytes;
    uint64_t forgotten;
};

struct counter {
    size_t shard_count;
    size_t names_max, text_max; /* of one shard */
    struct shard {
        pthread_mutex_t lock;
        struct tallies tallies;
        char apart[64]; /* from the next lock's cache line */
    } shards[SHARDS_MAX];
};

static struct tallies tallies_new(void)
{
    return (struct tallies){.names = names_new()};
}

static void tallies_free(struct tallies *tallies)
{
    names_release(tallies->names);
    free(tallies->list.items);
}

static void tallies_add(struct tallies *tallies, const char *name, size_t length, struct tally more)
{
    uint32_t id = names_intern(tallies->names, name, length);
    if (id >= tallies->list.count) {
        VECTOR_PUSH(&tallies->list, (struct tally){0});
        tallies->text_bytes += length;
    }
    struct tally *tally = &tallies->list.items[id];
    tally->requests += more.requests;
    tally->size = more.size > tally->size ? more.size : tally->size;
}

static void forget_the_rarest(struct tallies *tallies, const struct counter *counter)
{
    size_t count = tallies->list.count;
    struct ranked *order = NEW_ARRAY(struct ranked, count);
    for (uint32_t id = 0; id < count; id++) {
        order[id] = (struct ranked){.value = (double)tallies->list.items[id].requests, .id = id};
    }
    ranked_sort(order, count);

    struct tallies kept = tallies_new();
    kept.forgotten = tallies->forgotten;
    for (size_t i = 0; i < count; i++) {
        uint32_t id = order[i].id;
        if (i < counter->names_max / 2 && kept.text_bytes < counter->text_max / 2) {
            tallies_add(&kept, names_text(tallies->names, id), names_length(tallies->names, id),
                        tallies->list.items[id]);
        } else {
            kept.forgotten += tallies->list.items[id].requests;
        }
    }
    free(order);
    tallies_free(tallies);
    *tallies = kept;
}

struct counter *counter_new(size_t names_max)
{
    struct counter *counter = NEW(struct counter);
    counter->shard_count = names_max / SHARDS_MAX >= SHARD_NAMES_MIN ? SHARDS_MAX : 1;
    counter->names_max = names_max / counter->shard_count;
    counter->text_max = COUNTER_TEXT_MAX / counter->shard_count;
    for (size_t i = 0; i < counter->shard_count; i++) {
        pthread_mutex_init(&counter->shards[i].lock, NULL);
        counter->shards[i].tallies = tallies_new();
    }
    return counter;
}

void counter_free(struct counter *counter)
{
    for (size_t i = 0; counter && i < counter->shard_count; i++) {
        pthread_mutex_destroy(&counter->shards[i].lock);
        tallies_free(&counter->shards[i].tallies);
    }
    free(counter);
}

void counter_add(struct counter *counter, const char *name, size_t length, uint64_t requests,
                 uint64_t size)
{
    struct shard *shard = &counter->shards[hash_bytes(name, length, 0) % counter->shard_count];
    struct tallies *tallies = &shard->tallies;
    pthread_mutex_lock(&shard->lock);
    tallies_add(tallies, name, length, (struct tally){requests, size});
    if (tallies->list.count > counter->names_max || tallies->text_bytes > counter->text_max) {
        forget_the_rarest(tallies, counter);
    }
    pthread_mutex_unlock(&shard->lock);
}

static void write_column(struct buffer *out, const struct tallies *taken, size_t count, bool sizes)
{
    json_write_key(out, sizes ? "sizes" : "counts");
    buffer_puts(out, "{");
    for (const struct tallies *tallies = taken; tallies < taken + count; tallies++) {
        for (uint32_t id = 0; id < tallies->list.count; id++) {
            struct tally tally = tallies->list.items[id];
            uint64_t value = sizes ? tally.size : tally.requests;
            if (value > 0) {
                json_write_key(out, names_text(tallies->names, id));
                number_write_whole(out, value);
            }
        }
    }
    buffer_puts(out, "}");
}

uint64_t counter_take(struct counter *counter, struct buffer *out)
{
    struct tallies taken[SHARDS_MAX] = {0};
    size_t count = counter->shard_count;
    for (size_t i = 0; i < count; i++) {
        struct shard *shard = &counter->shards[i];
        struct tallies fresh = tallies_new();
        pthread_mutex_lock(&shard->lock);
        taken[i] = shard->tallies;
        shard->tallies = fresh;
        pthread_mutex_unlock(&shard->lock);
    }
    write_column(out, taken, count, false);
    write_column(out, taken, count, true);
    uint64_t forgotten = 0;
    for (size_t i = 0; i < count; i++) {
        forgotten += taken[i].forgotten;
        tallies_free(&taken[i]);
    }
    return forgotten;
}
