/* A placement of whole copies on an instance, which knows what each of its copies saves. */
#pragma once

#include "solvers/lagrange/appraiser.h"

struct holding {
    uint32_t cache;
    float loss; /* what would be lost without this copy alone, net of its surcharge */
};

struct holdings {
    struct holding *items;
    uint32_t count;
    uint32_t room;
    uint32_t changes; /* since the losses were assessed */
};

struct assignment {
    const struct instance *instance;
    struct appraiser *appraisers;
    struct holdings *held; /* by item */
    double *saving;        /* by item, net of surcharges */
    float *paid;           /* by request */
    uint64_t *used;        /* by cache; it may exceed the room */
    uint64_t total_used;
};

/* Allocates in the instance's pool. */
void assignment_init(struct assignment *assignment, struct instance *instance,
                     struct appraiser *appraisers);
void assignment_free(struct assignment *assignment);

/* These leave losses, savings and payments stale until they are assessed. */
void assignment_clear(struct assignment *assignment);
void assignment_add(struct assignment *assignment, uint32_t item, uint32_t cache);
/* Adds the copy if the rules allow it, whatever the room. `cache` may be NO_ID. */
void assignment_offer(struct assignment *assignment, uint32_t item, uint32_t cache);
void assignment_drop(struct assignment *assignment, uint32_t item, uint32_t cache);

/* Assesses the items that have changed. */
void assignment_assess(struct assignment *assignment);
void assignment_assess_item(struct assignment *assignment, struct appraiser *appraiser,
                            uint32_t item);

double assignment_saving(const struct assignment *assignment);
/* What one more copy would save, net of its surcharge. */
double assignment_gain(const struct assignment *assignment, uint32_t item, uint32_t cache);

/* NULL if the cache does not hold the item. */
static inline const struct holding *assignment_find(const struct assignment *assignment,
                                                    uint32_t item, uint32_t cache)
{
    const struct holdings *held = &assignment->held[item];
    for (uint32_t h = 0; h < held->count; h++) {
        if (held->items[h].cache == cache) {
            return &held->items[h];
        }
    }
    return NULL;
}
