#include "clients/sim/directory.h"

#include <assert.h>

/* Open addressing on keys that are hashes already. A slot without holders is free. */
struct listing {
    uint64_t key;
    struct holders holders;
};

static struct listing *find_slot(const struct directory *directory, uint64_t key)
{
    size_t mask = directory->slot_count - 1;
    size_t at = key & mask;
    while (directory->slots[at].holders.count > 0 && directory->slots[at].key != key) {
        at = (at + 1) & mask;
    }
    return &directory->slots[at];
}

static void grow(struct directory *directory)
{
    struct directory old = *directory;
    directory->slot_count = old.slot_count ? 2 * old.slot_count : 16;
    directory->slots = NEW_ARRAY(struct listing, directory->slot_count);
    for (size_t i = 0; i < old.slot_count; i++) {
        if (old.slots[i].holders.count > 0) {
            *find_slot(directory, old.slots[i].key) = old.slots[i];
        }
    }
    free(old.slots);
}

void directory_add(struct directory *directory, uint64_t key, uint32_t node)
{
    if (2 * directory->key_count >= directory->slot_count) {
        grow(directory);
    }
    struct listing *listing = find_slot(directory, key);
    struct holders *holders = &listing->holders;
    listing->key = key;
    directory->key_count += holders->count == 0;
    if (holders->count == holders->room) {
        holders->room = holders->room ? 2 * holders->room : 4;
        holders->nodes = mem_resize(holders->nodes, holders->room, sizeof *holders->nodes);
    }
    holders->nodes[holders->count++] = node;
}

/* Frees a slot, and moves back the listings that had to pass it. */
static void vacate(struct directory *directory, size_t hole)
{
    size_t mask = directory->slot_count - 1;
    for (size_t at = (hole + 1) & mask; directory->slots[at].holders.count > 0;
         at = (at + 1) & mask) {
        size_t displacement = (at - directory->slots[at].key) & mask;
        if (displacement >= ((at - hole) & mask)) {
            directory->slots[hole] = directory->slots[at];
            hole = at;
        }
    }
    directory->slots[hole] = (struct listing){0};
    directory->key_count--;
}

void directory_remove(struct directory *directory, uint64_t key, uint32_t node)
{
    struct listing *listing = find_slot(directory, key);
    struct holders *holders = &listing->holders;
    uint32_t i = 0;
    while (i < holders->count && holders->nodes[i] != node) {
        i++;
    }
    assert(i < holders->count);
    holders->nodes[i] = holders->nodes[--holders->count];
    if (holders->count == 0) {
        free(holders->nodes);
        vacate(directory, (size_t)(listing - directory->slots));
    }
}

struct holders directory_find(const struct directory *directory, uint64_t key)
{
    return directory->key_count > 0 ? find_slot(directory, key)->holders : (struct holders){0};
}

void directory_free(struct directory *directory)
{
    for (size_t i = 0; i < directory->slot_count; i++) {
        free(directory->slots[i].holders.nodes);
    }
    free(directory->slots);
    *directory = (struct directory){0};
}
