/*
 * One LRU list stands for caches of every size, since a smaller LRU cache holds a prefix of what a
 * larger one does (Mattson's stack distance). The list is cut into REUSE_STEPS segments, and a
 * repeated name is counted in the segment where it was found. For a large cache, only a sample of
 * the names, chosen by hash, is followed in a list that is as much shorter.
 */
#include "solvers/forecast/reuse.h"

#include "solvers/base/hash.h"

enum {
    GHOSTS_MAX = 1 << 15,
    BUCKETS = 1 << 12,
    /* Ghost 0 is none. The segments' heads come next, each before its members in one ring. */
    FIRST_HEAD = 1,
    END_HEAD = FIRST_HEAD + REUSE_STEPS,
    SAMPLING_MAX = 24,
};

struct ghost {
    uint64_t hash;
    uint64_t size;
    uint32_t newer;
    uint32_t older;
    uint32_t chain; /* the next in its bucket, or among the unused */
    uint32_t segment;
};

struct reuse_meter {
    uint64_t capacity;
    unsigned sampling; /* one name in two to this power is followed */
    VECTOR(struct ghost) ghosts;
    uint32_t unused;
    uint32_t live;
    uint32_t buckets[BUCKETS];
    double held[REUSE_STEPS]; /* by segment */
    double hits[REUSE_STEPS];
};

struct reuse_meter *reuse_meter_new(uint64_t capacity)
{
    struct reuse_meter *meter = NEW(struct reuse_meter);
    meter->capacity = capacity;
    for (uint32_t id = 0; id <= END_HEAD; id++) {
        VECTOR_PUSH(&meter->ghosts, (struct ghost){.newer = id - 1, .older = id + 1});
    }
    return meter;
}

void reuse_meter_free(struct reuse_meter *meter)
{
    if (meter) {
        free(meter->ghosts.items);
        free(meter);
    }
}

static void enter_segment(struct reuse_meter *meter, uint32_t id, uint32_t segment)
{
    struct ghost *ghosts = meter->ghosts.items;
    uint32_t head = FIRST_HEAD + segment;
    ghosts[id].segment = segment;
    ghosts[id].newer = head;
    ghosts[id].older = ghosts[head].older;
    ghosts[ghosts[head].older].newer = id;
    ghosts[head].older = id;
    meter->held[segment] += (double)ghosts[id].size;
}

static void leave_segment(struct reuse_meter *meter, uint32_t id)
{
    struct ghost *ghosts = meter->ghosts.items;
    ghosts[ghosts[id].newer].older = ghosts[id].older;
    ghosts[ghosts[id].older].newer = ghosts[id].newer;
    meter->held[ghosts[id].segment] -= (double)ghosts[id].size;
}

/* The link that holds the ghost with this hash, or 0 if there is none. */
static uint32_t *find_link(struct reuse_meter *meter, uint64_t hash)
{
    uint32_t *link = &meter->buckets[hash % BUCKETS];
    while (*link && meter->ghosts.items[*link].hash != hash) {
        link = &meter->ghosts.items[*link].chain;
    }
    return link;
}

static uint32_t create_ghost(struct reuse_meter *meter, uint64_t hash)
{
    uint32_t id = meter->unused;
    if (id) {
        meter->unused = meter->ghosts.items[id].chain;
    } else {
        id = (uint32_t)meter->ghosts.count;
        VECTOR_PUSH(&meter->ghosts, (struct ghost){0});
    }
    meter->ghosts.items[id] = (struct ghost){.hash = hash};
    *find_link(meter, hash) = id;
    meter->live++;
    return id;
}

static void drop_ghost(struct reuse_meter *meter, uint32_t id)
{
    struct ghost *ghost = &meter->ghosts.items[id];
    leave_segment(meter, id);
    *find_link(meter, ghost->hash) = ghost->chain;
    ghost->chain = meter->unused;
    meter->unused = id;
    meter->live--;
}

/* Pushes each segment's overflow into the next, and the last one's out. */
static void settle(struct reuse_meter *meter)
{
    double room = (double)meter->capacity / (double)(UINT64_C(1) << meter->sampling);
    double held = 0;
    for (uint32_t segment = 0; segment < REUSE_STEPS; segment++) {
        uint32_t next_head = FIRST_HEAD + segment + 1;
        while (held + meter->held[segment] > room * (segment + 1) / REUSE_STEPS) {
            uint32_t oldest = meter->ghosts.items[next_head].newer;
            if (oldest <= END_HEAD) {
                break; /* empty, but for rounding */
            }
            if (next_head == END_HEAD) {
                drop_ghost(meter, oldest);
            } else {
                leave_segment(meter, oldest);
                enter_segment(meter, oldest, segment + 1);
            }
        }
        held += meter->held[segment];
    }
}

static bool is_followed(const struct reuse_meter *meter, uint64_t hash)
{
    return meter->sampling == 0 || hash >> (64 - meter->sampling) == 0;
}

static void halve_sample(struct reuse_meter *meter)
{
    meter->sampling += meter->sampling < SAMPLING_MAX;
    for (uint32_t id = FIRST_HEAD; id != END_HEAD;) {
        uint32_t older = meter->ghosts.items[id].older;
        if (id > END_HEAD && (meter->sampling == SAMPLING_MAX ||
                              !is_followed(meter, meter->ghosts.items[id].hash))) {
            drop_ghost(meter, id);
        }
        id = older;
    }
}

void reuse_meter_add(struct reuse_meter *meter, const char *name, size_t length, uint64_t size)
{
    uint64_t hash = hash_bytes(name, length, 0);
    if (size == 0 || size > meter->capacity || !is_followed(meter, hash)) {
        return;
    }
    uint32_t id = *find_link(meter, hash);
    if (id) {
        meter->hits[meter->ghosts.items[id].segment] += (double)(UINT64_C(1) << meter->sampling);
        leave_segment(meter, id);
    } else {
        id = create_ghost(meter, hash);
    }
    meter->ghosts.items[id].size = size;
    enter_segment(meter, id, 0);
    if (meter->live > GHOSTS_MAX) {
        halve_sample(meter);
    }
    settle(meter);
}

void reuse_meter_take(struct reuse_meter *meter, double curve[REUSE_STEPS])
{
    double total = 0;
    for (int k = 0; k < REUSE_STEPS; k++) {
        curve[k] = total += meter->hits[k];
        meter->hits[k] = 0;
    }
}
