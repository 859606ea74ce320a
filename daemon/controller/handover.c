#include "daemon/controller/handover.h"

#include <pthread.h>
#include <string.h>

enum {
    HANDOVER_MEMORY_MAX = 64 << 20
};

struct handover {
    pthread_mutex_t mutex;
    struct batch *first; /* in the order of the log */
    struct batch *last;
    uint64_t memory;
};

void batch_free(struct batch *batch)
{
    for (size_t i = 0; i < batch->reports.count; i++) {
        report_free(batch->reports.items[i]);
    }
    free(batch->reports.items);
    free(batch);
}

struct handover *handover_new(void)
{
    struct handover *handover = NEW(struct handover);
    pthread_mutex_init(&handover->mutex, NULL);
    return handover;
}

static struct batch *pop(struct handover *handover)
{
    struct batch *batch = handover->first;
    handover->first = batch->next;
    handover->memory -= batch->memory;
    return batch;
}

void handover_free(struct handover *handover)
{
    while (handover->first) {
        batch_free(pop(handover));
    }
    pthread_mutex_destroy(&handover->mutex);
    free(handover);
}

void handover_put(struct handover *handover, struct batch *batch)
{
    pthread_mutex_lock(&handover->mutex);
    bool fits =
        batch->end > batch->start && handover->memory + batch->memory <= HANDOVER_MEMORY_MAX;
    if (fits) {
        *(handover->first ? &handover->last->next : &handover->first) = batch;
        handover->last = batch;
        handover->memory += batch->memory;
    }
    pthread_mutex_unlock(&handover->mutex);
    if (!fits) {
        batch_free(batch);
    }
}

struct batch *handover_take(struct handover *handover, const char *epoch, uint64_t position)
{
    pthread_mutex_lock(&handover->mutex);
    while (handover->first &&
           (handover->first->start < position || strcmp(handover->first->epoch, epoch) != 0)) {
        batch_free(pop(handover));
    }
    bool is_next = handover->first && handover->first->start == position;
    struct batch *batch = is_next ? pop(handover) : NULL;
    pthread_mutex_unlock(&handover->mutex);
    return batch;
}
