#include "solvers/model/names.h"

#include "solvers/base/hash.h"
#include "solvers/base/pool.h"
#include "solvers/base/utf8.h"

enum {
    BATCH = 64
};

struct name {
    const char *text;
    size_t length;
};

/* Open addressing. The hash beside the id spares most probes a look at the text. */
struct slot {
    uint32_t hash;
    uint32_t id_plus_one;
};

struct names {
    struct refcount refs;
    VECTOR(struct name) list;
    struct slot *slots;
    size_t mask;
    struct pool texts;
};

struct names *names_new(void)
{
    struct names *names = NEW(struct names);
    names->mask = 15;
    names->slots = NEW_ARRAY(struct slot, names->mask + 1);
    return names;
}

const struct names *names_retain(const struct names *names)
{
    refcount_retain(&names->refs);
    return names;
}

void names_release(const struct names *names)
{
    if (!names || !refcount_release(&names->refs)) {
        return;
    }
    struct names *owned = (struct names *)names;
    pool_free(&owned->texts);
    free(owned->list.items);
    free(owned->slots);
    free(owned);
}

static uint32_t hash_of(const struct names *names, const char *text, size_t length)
{
    /* Seeded by the table's address, so that nobody can prepare names that collide. */
    return (uint32_t)hash_bytes(text, length, (uintptr_t)names);
}

static struct slot *find_slot(const struct names *names, const char *text, size_t length,
                              uint32_t hash)
{
    for (size_t at = hash & names->mask;; at = (at + 1) & names->mask) {
        struct slot *slot = &names->slots[at];
        if (slot->id_plus_one == 0) {
            return slot;
        }
        if (slot->hash == hash) {
            const struct name *name = &names->list.items[slot->id_plus_one - 1];
            if (name->length == length && memcmp(name->text, text, length) == 0) {
                return slot;
            }
        }
    }
}

static void double_slots(struct names *names)
{
    size_t mask = 2 * names->mask + 1;
    struct slot *slots = NEW_ARRAY(struct slot, mask + 1);
    for (size_t i = 0; i <= names->mask; i++) {
        if (names->slots[i].id_plus_one != 0) {
            size_t at = names->slots[i].hash & mask;
            while (slots[at].id_plus_one != 0) {
                at = (at + 1) & mask;
            }
            slots[at] = names->slots[i];
        }
    }
    free(names->slots);
    names->slots = slots;
    names->mask = mask;
}

static uint32_t intern(struct names *names, const char *text, size_t length, uint32_t hash)
{
    if (2 * names->list.count > names->mask) {
        double_slots(names);
    }
    struct slot *slot = find_slot(names, text, length, hash);
    if (slot->id_plus_one == 0) {
        VECTOR_PUSH(&names->list, (struct name){pool_text(&names->texts, text, length), length});
        *slot = (struct slot){hash, (uint32_t)names->list.count};
    }
    return slot->id_plus_one - 1;
}

uint32_t names_intern(struct names *names, const char *text, size_t length)
{
    return intern(names, text, length, hash_of(names, text, length));
}

/* The first name with this hash, which is nearly always the one sought; or NULL. */
static const struct name *likely_name(const struct names *names, uint32_t hash)
{
    for (size_t at = hash & names->mask; names->slots[at].id_plus_one;
         at = (at + 1) & names->mask) {
        if (names->slots[at].hash == hash) {
            return &names->list.items[names->slots[at].id_plus_one - 1];
        }
    }
    return NULL;
}

/* A look-up in a large table misses the processor's cache three times in a row: for the slot, the
 * name and the text. Taking each step for a whole batch lets those misses overlap. */
static void intern_batch(struct names *names, const struct name *batch, size_t count, uint32_t *ids)
{
    uint32_t hashes[BATCH];
    const struct name *likely[BATCH];
    for (size_t i = 0; i < count; i++) {
        hashes[i] = hash_of(names, batch[i].text, batch[i].length);
        __builtin_prefetch(&names->slots[hashes[i] & names->mask]);
    }
    for (size_t i = 0; i < count; i++) {
        likely[i] = likely_name(names, hashes[i]);
        __builtin_prefetch(likely[i]);
    }
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(likely[i] ? likely[i]->text : NULL);
    }
    for (size_t i = 0; i < count; i++) {
        ids[i] = intern(names, batch[i].text, batch[i].length, hashes[i]);
    }
}

void names_intern_all(struct names *names, const struct names *others, uint32_t *ids)
{
    for (size_t done = 0; done < others->list.count; done += BATCH) {
        size_t left = others->list.count - done;
        intern_batch(names, &others->list.items[done], left < BATCH ? left : BATCH, &ids[done]);
    }
}

uint32_t names_find(const struct names *names, const char *text, size_t length)
{
    const struct slot *slot = find_slot(names, text, length, hash_of(names, text, length));
    return slot->id_plus_one ? slot->id_plus_one - 1 : NO_ID;
}

uint32_t names_count(const struct names *names)
{
    return (uint32_t)names->list.count;
}

const char *names_text(const struct names *names, uint32_t id)
{
    return names->list.items[id].text;
}

size_t names_length(const struct names *names, uint32_t id)
{
    return names->list.items[id].length;
}

bool name_check(const char *text, size_t length, struct error *err)
{
    if (length == 0) {
        return error_set(err, ERROR_INVALID, "a name is empty; give it 1 to %d bytes",
                         NAME_LENGTH_MAX);
    }
    int shown = length < 60 ? (int)length : 60;
    if (length > NAME_LENGTH_MAX) {
        return error_set(err, ERROR_INVALID, "the name \"%.*s...\" has %zu bytes; the limit is %d",
                         shown, text, length, NAME_LENGTH_MAX);
    }
    if (!utf8_is_printable(text, length)) {
        return error_set(err, ERROR_INVALID, "the name \"%.*s\" %s; percent-encode such bytes",
                         shown, text,
                         utf8_is_valid(text, length) ? "has a control character" : "is not UTF-8");
    }
    return true;
}
