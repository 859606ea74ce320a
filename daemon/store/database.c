#include "daemon/store/database.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#include "api/cli/clock.h"
#include "api/cli/log.h"
#include "daemon/store/sql.h"

struct database *database_new(const struct sql_driver *driver, const char *location,
                              const char *name)
{
    struct database *database = NEW(struct database);
    database->driver = driver;
    database->location = mem_string(location);
    database->name = mem_string(name);
    database->folder_lock = -1;
    database->offline = true;
    database->clock_offset = -clock_monotonic();
    database->health.up = true;
    pthread_mutex_init(&database->mutex, NULL);
    pthread_cond_init(&database->turn_changed, NULL);
    return database;
}

void database_close(struct database *database)
{
    if (!database) {
        return;
    }
    if (database->folder_lock >= 0) {
        close(database->folder_lock);
    }
    pthread_mutex_destroy(&database->mutex);
    pthread_cond_destroy(&database->turn_changed);
    free(database->location);
    free(database->name);
    free(database);
}

const char *database_kind(const struct database *database)
{
    return database->driver->kind;
}

const char *database_name(const struct database *database)
{
    return database->name;
}

bool database_is_shared(const struct database *database)
{
    return database->driver->shared;
}

double database_now(const struct database *database)
{
    return clock_monotonic() + database->clock_offset;
}

void database_advance_clock(struct database *database, double time)
{
    pthread_mutex_lock(&database->mutex);
    database->clock_offset = fmax(database->clock_offset, time - clock_monotonic());
    pthread_mutex_unlock(&database->mutex);
}

struct database_health database_health(struct database *database)
{
    pthread_mutex_lock(&database->mutex);
    struct database_health health = database->health;
    pthread_mutex_unlock(&database->mutex);
    return health;
}

void database_note_outcome(struct database *database, const struct error *failure)
{
    struct database_health *health = &database->health;
    pthread_mutex_lock(&database->mutex);
    bool turned = health->up == (failure != NULL) && !database->offline;
    health->up = !failure;
    health->error = failure ? *failure : (struct error){0};
    health->failures += failure != NULL;
    pthread_mutex_unlock(&database->mutex);
    if (turned && failure) {
        log_error("%s; still serving the plan in force", failure->message);
    } else if (turned) {
        log_info("the store works again");
    }
}

void database_interrupt(struct database *database)
{
    atomic_fetch_add(&database->interruptions, 1);
}
