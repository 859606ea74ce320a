#include "clients/lib/reactive.h"

#include <pthread.h>

#include "api/json/write.h"
#include "solvers/forecast/reuse.h"

struct reactive {
    pthread_mutex_t lock;
    struct reuse_meter *meter; /* NULL until a table has told the capacity */
    uint64_t capacity;
    uint64_t hits;
};

struct reactive *reactive_new(void)
{
    struct reactive *reactive = NEW(struct reactive);
    pthread_mutex_init(&reactive->lock, NULL);
    return reactive;
}

void reactive_free(struct reactive *reactive)
{
    if (reactive) {
        reuse_meter_free(reactive->meter);
        pthread_mutex_destroy(&reactive->lock);
        free(reactive);
    }
}

void reactive_note(struct reactive *reactive, const struct pdc_view *view, const char *name,
                   size_t length, uint64_t size, bool hit)
{
    const struct document *table = view->documents[PDC_TABLE];
    if (!table || table->capacity == 0 || (table->in_bytes && size == 0) ||
        document_find(table, name, length) ||
        document_find(view->documents[PDC_ROUTES], name, length)) {
        return;
    }
    pthread_mutex_lock(&reactive->lock);
    if (reactive->capacity != table->capacity) {
        reuse_meter_free(reactive->meter);
        reactive->meter = reuse_meter_new(table->capacity);
        reactive->capacity = table->capacity;
    }
    reuse_meter_add(reactive->meter, name, length, table->in_bytes ? size : 1);
    reactive->hits += hit;
    pthread_mutex_unlock(&reactive->lock);
}

void reactive_take(struct reactive *reactive, struct buffer *out)
{
    pthread_mutex_lock(&reactive->lock);
    if (reactive->meter) {
        double curve[REUSE_STEPS];
        reuse_meter_take(reactive->meter, curve);
        json_write_key(out, "dynamic_hits");
        number_write_whole(out, reactive->hits);
        json_write_key(out, "dynamic_curve");
        buffer_puts(out, "[");
        for (size_t step = 0; step < REUSE_STEPS; step++) {
            json_write_comma(out);
            json_write_number(out, curve[step]);
        }
        buffer_puts(out, "]");
        reactive->hits = 0;
    }
    pthread_mutex_unlock(&reactive->lock);
}
