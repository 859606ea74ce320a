/* The public functions on a client: they tie the counter, the followers and the sender together. */
#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "api/json/write.h"
#include "clients/lib/courier.h"
#include "clients/lib/files.h"
#include "clients/lib/follower.h"
#include "clients/lib/sender.h"

#define OBJECT_SIZE_MAX 1000000000000000

/* Versions are 0 while they are unknown. */
struct status {
    char *epoch;
    uint64_t table, routes, filled;
    struct error failure;
};

struct pdc_client {
    struct options options;
    int state_lock_fd;
    int changed_fd;
    struct counter *counter;
    struct reactive *reactive;
    struct sender *sender; /* NULL unless started */
    struct follower *followers[DOCUMENT_KINDS];

    pthread_mutex_t view_lock;
    const struct pdc_view *view;
    pthread_mutex_t status_lock;
    struct status status;
};

static _Thread_local struct error last_error;

static int result_of(bool ok, const struct error *err)
{
    if (!ok) {
        last_error = *err;
    }
    return ok ? 0 : -1;
}

const char *pdc_error(void)
{
    return last_error.message;
}

const char *pdc_version(void)
{
    return PLACEMENTD_VERSION;
}

static bool check_started(const struct pdc_client *client, bool wanted, struct error *err)
{
    return (client->sender != NULL) == wanted ||
           error_set(err, ERROR_CONFLICT, "this call must come %s pdc_start()",
                     wanted ? "after" : "before");
}

/* Setting up */

struct pdc_client *pdc_new(void)
{
    struct pdc_client *client = NEW(struct pdc_client);
    options_init(&client->options);
    client->state_lock_fd = -1;
    client->changed_fd = -1;
    client->view = NEW(struct pdc_view);
    pthread_mutex_init(&client->view_lock, NULL);
    pthread_mutex_init(&client->status_lock, NULL);
    return client;
}

int pdc_set(struct pdc_client *client, const char *option, const char *value)
{
    struct error err;
    return result_of(check_started(client, false, &err) &&
                         options_set(&client->options, option, value, &err),
                     &err);
}

void pdc_set_logger(struct pdc_client *client, pdc_logger *logger, void *data)
{
    client->options.logger = logger;
    client->options.logger_data = data;
}

static void publish(void *data, const struct document *document)
{
    struct pdc_client *client = data;
    pthread_mutex_lock(&client->view_lock);
    const struct pdc_view *before = client->view;
    client->view = view_with(before, document);
    pthread_mutex_unlock(&client->view_lock);
    event_raise(client->changed_fd);
    pdc_view_release(before);
}

static bool claim_state_dir(struct pdc_client *client, struct error *err)
{
    const char *path = client->options.state_dir;
    if (!directory_make(path, 0700, err)) {
        return false;
    }
    client->state_lock_fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (client->state_lock_fd < 0 || access(path, W_OK) != 0) {
        return error_set(err, ERROR_SYSTEM, "cannot keep state in %s: %s", path, strerror(errno));
    }
    return flock(client->state_lock_fd, LOCK_EX | LOCK_NB) == 0 ||
           error_set(err, ERROR_CONFLICT,
                     "another process keeps its state in %s; stop it, or "
                     "give each a directory of its own",
                     path);
}

static bool start(struct pdc_client *client, struct error *err)
{
    const struct options *options = &client->options;
    if (!options->router) {
        return error_set(err, ERROR_INVALID, "no router is given; set the option router");
    }
    if ((options->state_dir && !claim_state_dir(client, err)) ||
        (client->changed_fd = event_new(err)) < 0) {
        return false;
    }
    for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++) {
        if (options->follow[kind] &&
            !(client->followers[kind] = follower_start(options, kind, publish, client, err))) {
            return false;
        }
    }
    client->counter = counter_new((size_t)options->max_names);
    client->reactive = reactive_new();
    client->sender = sender_start(options, client->counter, client->reactive, err);
    return client->sender != NULL;
}

static void close_fd(int *fd)
{
    if (*fd >= 0) {
        close(*fd);
    }
    *fd = -1;
}

/* Undoes start(), however far that got. */
static void stop(struct pdc_client *client)
{
    for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++) {
        follower_stop(client->followers[kind]);
        client->followers[kind] = NULL;
    }
    sender_stop(client->sender);
    counter_free(client->counter);
    reactive_free(client->reactive);
    client->sender = NULL;
    client->counter = NULL;
    client->reactive = NULL;
    close_fd(&client->changed_fd);
    close_fd(&client->state_lock_fd);
}

int pdc_start(struct pdc_client *client)
{
    struct error err;
    if (!check_started(client, false, &err)) {
        return result_of(false, &err);
    }
    bool ok = start(client, &err);
    if (!ok) {
        stop(client);
    }
    return result_of(ok, &err);
}

void pdc_free(struct pdc_client *client)
{
    if (!client) {
        return;
    }
    stop(client);
    pdc_view_release(client->view);
    pthread_mutex_destroy(&client->view_lock);
    pthread_mutex_destroy(&client->status_lock);
    free(client->status.epoch);
    options_free(&client->options);
    free(client);
}

/* Reporting demand */

/* One absurd size would have the controller refuse the whole report. */
static uint64_t believable(uint64_t size)
{
    return size <= OBJECT_SIZE_MAX ? size : 0;
}

int pdc_count(struct pdc_client *client, const char *name, size_t length, uint32_t requests,
              uint64_t size)
{
    struct error err;
    bool ok = check_started(client, true, &err) && name_check(name, length, &err);
    if (ok) {
        counter_add(client->counter, name, length, requests, believable(size));
    }
    return result_of(ok, &err);
}

void pdc_note_dynamic(struct pdc_client *client, const char *name, size_t length, uint64_t size,
                      int hit)
{
    if (client->sender) {
        const struct pdc_view *view = pdc_view_get(client);
        reactive_note(client->reactive, view, name, length, believable(size), hit != 0);
        pdc_view_release(view);
    }
}

int pdc_report(struct pdc_client *client, const void *bookmark, size_t length)
{
    struct error err;
    return result_of(check_started(client, true, &err) &&
                         sender_report(client->sender, bookmark, length, &err),
                     &err);
}

int pdc_report_due(struct pdc_client *client)
{
    return client->sender && sender_report_due(client->sender);
}

const void *pdc_bookmark(const struct pdc_client *client, size_t *length)
{
    const struct buffer *bookmark = client->sender ? sender_bookmark(client->sender) : NULL;
    *length = bookmark ? bookmark->length : 0;
    return bookmark ? bookmark->data : NULL;
}

int pdc_flush(struct pdc_client *client, double timeout_s)
{
    struct error err;
    return result_of(
        check_started(client, true, &err) && sender_flush(client->sender, timeout_s, &err), &err);
}

/* Following the plan */

int pdc_wait(struct pdc_client *client, double timeout_s)
{
    return event_wait(client->changed_fd, timeout_s);
}

int pdc_fd(const struct pdc_client *client)
{
    return client->changed_fd;
}

const struct pdc_view *pdc_view_get(struct pdc_client *client)
{
    pthread_mutex_lock(&client->view_lock);
    const struct pdc_view *view = pdc_view_retain(client->view);
    pthread_mutex_unlock(&client->view_lock);
    return view;
}

/* Telling the controller */

static void write_version(struct buffer *out, const char *key, uint64_t version)
{
    if (version > 0) {
        json_write_key(out, key);
        number_write_whole(out, version);
    }
}

static void send_status_and_unlock(struct pdc_client *client)
{
    const struct status *status = &client->status;
    struct buffer json = {0};
    buffer_puts(&json, "{");
    if (status->epoch) {
        json_write_key(&json, "epoch");
        json_write_text(&json, status->epoch);
    }
    write_version(&json, "table", status->table);
    write_version(&json, "routes", status->routes);
    write_version(&json, "filled", status->filled);
    if (status->failure.message[0]) {
        json_write_key(&json, "error");
        json_write_text(&json, status->failure.message);
    }
    buffer_puts(&json, "}");
    if (client->sender) {
        sender_set_status(client->sender, json.data);
    }
    pthread_mutex_unlock(&client->status_lock);
    buffer_free(&json);
}

/* A version from another epoch would be mistaken for one of this. */
static uint64_t version_in(const struct document *document, const char *epoch)
{
    return document && epoch && strcmp(document->epoch, epoch) == 0 ? document->version : 0;
}

void pdc_applied(struct pdc_client *client, const struct pdc_view *view)
{
    const struct document *table = view->documents[PDC_TABLE];
    const struct document *routes = view->documents[PDC_ROUTES];
    const struct document *leading = table ? table : routes;
    if (!leading) {
        return;
    }
    struct status *status = &client->status;
    pthread_mutex_lock(&client->status_lock);
    if (!status->epoch || strcmp(status->epoch, leading->epoch) != 0) {
        free(status->epoch);
        status->epoch = mem_string(leading->epoch);
        status->filled = 0;
    }
    status->table = version_in(table, status->epoch);
    status->routes = version_in(routes, status->epoch);
    send_status_and_unlock(client);
}

void pdc_filled(struct pdc_client *client, const struct pdc_view *view)
{
    pthread_mutex_lock(&client->status_lock);
    uint64_t version = version_in(view->documents[PDC_TABLE], client->status.epoch);
    client->status.filled = version > 0 ? version : client->status.filled;
    send_status_and_unlock(client);
}

void pdc_failed(struct pdc_client *client, const char *message)
{
    pthread_mutex_lock(&client->status_lock);
    error_format(&client->status.failure, ERROR_SYSTEM, "%s", message ? message : "");
    send_status_and_unlock(client);
}
