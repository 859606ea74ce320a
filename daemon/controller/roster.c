#include "daemon/controller/roster.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

struct record {
    double known_since;
    double last_report;
    struct store_status status; /* without its `router` */
};

static const struct record unheard = {
    .last_report = NAN,
    .status = {.time = NAN, .error_time = NAN},
};

struct roster {
    pthread_mutex_t mutex;
    const struct topology *topology;
    struct record *records; /* by node */
};

struct roster *roster_new(void)
{
    struct roster *roster = NEW(struct roster);
    pthread_mutex_init(&roster->mutex, NULL);
    return roster;
}

void roster_free(struct roster *roster)
{
    roster_fit(roster, NULL, 0);
    pthread_mutex_destroy(&roster->mutex);
    free(roster);
}

static struct record *find(const struct roster *roster, const char *id)
{
    uint32_t node = roster->topology ? topology_find(roster->topology, id, strlen(id)) : NO_ID;
    return node == NO_ID ? NULL : &roster->records[node];
}

static struct record *move_records(struct roster *roster, const struct topology *topology,
                                   double now)
{
    struct record *records = NEW_ARRAY(struct record, topology->node_count);
    for (uint32_t node = 0; node < topology->node_count; node++) {
        struct record *old = find(roster, topology->nodes[node].id);
        records[node] = old ? *old : unheard;
        if (old) {
            old->status.error = NULL;
        } else {
            records[node].known_since = now;
        }
    }
    return records;
}

static void drop_records(struct roster *roster)
{
    if (!roster->topology) {
        return;
    }
    for (uint32_t node = 0; node < roster->topology->node_count; node++) {
        free(roster->records[node].status.error);
    }
    free(roster->records);
    topology_release(roster->topology);
}

void roster_fit(struct roster *roster, const struct topology *topology, double now)
{
    pthread_mutex_lock(&roster->mutex);
    if (topology != roster->topology) {
        struct record *records = topology ? move_records(roster, topology, now) : NULL;
        drop_records(roster);
        roster->records = records;
        roster->topology = topology ? topology_retain(topology) : NULL;
    }
    pthread_mutex_unlock(&roster->mutex);
}

void roster_note_report(struct roster *roster, const char *id, double time)
{
    pthread_mutex_lock(&roster->mutex);
    struct record *record = find(roster, id);
    if (record) {
        record->last_report = fmax(record->last_report, time);
    }
    pthread_mutex_unlock(&roster->mutex);
}

void roster_note_status(struct roster *roster, const struct store_status *status)
{
    pthread_mutex_lock(&roster->mutex);
    struct record *record = find(roster, status->router);
    if (record) {
        free(record->status.error);
        record->status = *status;
        record->status.router = NULL;
        record->status.error = *status->error ? mem_string(status->error) : NULL;
    }
    pthread_mutex_unlock(&roster->mutex);
}

double roster_read(struct roster *roster, const char *id, struct router_health *health)
{
    pthread_mutex_lock(&roster->mutex);
    const struct record *record = find(roster, id);
    record = record ? record : &unheard;
    const struct store_status *status = &record->status;
    health->last_report = record->last_report;
    health->last_status = status->time;
    health->table = status->table;
    health->routes = status->routes;
    health->filled = status->filled;
    health->failing = status->failing;
    health->error_time = status->error ? status->error_time : NAN;
    snprintf(health->error, sizeof health->error, "%s", status->error ? status->error : "");
    double known_since = record->known_since;
    pthread_mutex_unlock(&roster->mutex);
    return known_since;
}

uint64_t *roster_filled(struct roster *roster, const struct topology *topology,
                        uint64_t newest_version)
{
    uint64_t *filled = NEW_ARRAY(uint64_t, topology->node_count);
    pthread_mutex_lock(&roster->mutex);
    for (uint32_t node = 0; node < topology->node_count; node++) {
        const struct record *record = find(roster, topology->nodes[node].id);
        /* A version that does not exist yet is one of another epoch. */
        if (record && record->status.filled <= newest_version) {
            filled[node] = record->status.filled;
        }
    }
    pthread_mutex_unlock(&roster->mutex);
    return filled;
}
