/*
 * The placementd client library, for a cache that follows a controller's plan.
 *
 * The cache counts its clients' requests, asks a view what to hold and where to send the rest, and
 * says what it has applied. Threads of the library do all the talking: they send reports, follow
 * the plan by held polls, and retry. No function but pdc_wait() and pdc_flush() waits for the
 * network.
 *
 * Errors    An `int` result is -1 on failure, and pdc_error() then says why. Running out of memory
 *           aborts the process.
 * Threads   Between pdc_start() and pdc_free(), any thread may call anything. A client does not
 *           survive fork().
 * Names     1 to 2,048 bytes of UTF-8 without control characters, given with their length.
 * Releases  Types are opaque and options are named by strings, so later releases only add.
 *
 * Compile and link with `pkg-config --cflags --libs placementd-client`.
 */
#ifndef PLACEMENTD_CLIENT_H
#define PLACEMENTD_CLIENT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

struct pdc_client;
struct pdc_view;

/* The library's release, such as "1.2.3". */
const char *pdc_version(void);
/* Why this thread's last failed call failed. Valid until its next failure. */
const char *pdc_error(void);

/* Setting up */

struct pdc_client *pdc_new(void);

/*
 * Sets an option, before pdc_start(). The value is copied.
 *
 *   controller       A URL. Required; set it again for each replica.
 *   router           This cache's id in the topology. Required.
 *   token            A bearer token; or
 *   token-file       a file that holds one, read again for every call.
 *   ca-file          The authorities to trust for https, in place of the system's.
 *   follow           Some of "table,routes,enc", or "none". Default "table,routes".
 *   state-dir        Where unsent reports and the last plan outlive the process. Default: nowhere.
 *   report-interval  Seconds between reports. Default 10.
 *   auto-report      "false" leaves it to the caller to call pdc_report(). Default "true".
 *   max-names        The most names in one report; the least requested give way. Default 200000.
 *   max-backlog      The most bytes of unsent reports; the oldest give way. Default 33554432.
 *   poll-wait        Seconds that the controller may hold a poll. Default 25.
 *   timeout          Seconds that it may take beyond that. Default 10.
 */
int pdc_set(struct pdc_client *client, const char *option, const char *value);

enum pdc_log_level {
    PDC_LOG_WARNING = 1,
    PDC_LOG_INFO = 2,
    PDC_LOG_DEBUG = 3
};

/* Called from any thread, perhaps from several at once. It must not call the library. */
typedef void pdc_logger(void *data, enum pdc_log_level level, const char *message);

/* Before pdc_start(). Without a logger the library is silent. */
void pdc_set_logger(struct pdc_client *client, pdc_logger *logger, void *data);

/* Checks the options, loads the state and starts the threads. The controller may be away. */
int pdc_start(struct pdc_client *client);

/* Stops at once. What is unsent is lost, unless there is a state-dir. Views stay valid. */
void pdc_free(struct pdc_client *client);

/* Reporting demand */

/* Counts requests that entered the network here, not those that other caches pass on. `size` is
 * the whole object's in bytes, or 0 if unknown. Fails on a bad name, and then counts nothing. */
int pdc_count(struct pdc_client *client, const char *name, size_t length, uint32_t requests,
              uint64_t size);

/* For a cache that uses its `dynamic` share reactively, so that the controller can size it. Call it
 * for every request that reaches this cache, even while the share is 0. `hit` says whether the
 * reactive part served it. Names in the table or the routes are ignored. */
void pdc_note_dynamic(struct pdc_client *client, const char *name, size_t length, uint64_t size,
                      int hit);

/* Turns the counts so far into a report, which is then sent until it is acknowledged. A bookmark
 * (or NULL), such as a position in a log, is stored with it in one step. Fails only if the state
 * cannot be written; the report is sent all the same. */
int pdc_report(struct pdc_client *client, const void *bookmark, size_t length);

/* For callers of pdc_report(): 1 once the interval has passed. It stretches while reports wait. */
int pdc_report_due(struct pdc_client *client);

/* The bookmark that pdc_start() found in the state-dir, or NULL. It belongs to the client. */
const void *pdc_bookmark(const struct pdc_client *client, size_t *length);

/* Waits until every report made so far, and the status, have been delivered. */
int pdc_flush(struct pdc_client *client, double timeout_s);

/* Following the plan */

enum pdc_document {
    PDC_TABLE = 0,  /* what to hold */
    PDC_ROUTES = 1, /* which other cache serves a name */
    PDC_ENC = 2     /* how many copies lie here or downstream */
};

/* 1 if the plan has changed since this last returned 1, waiting that long for it; else 0. */
int pdc_wait(struct pdc_client *client, double timeout_s);
/* For an event loop: readable whenever pdc_wait() would return 1. Do not read or close it. */
int pdc_fd(const struct pdc_client *client);

/* The plan as it is now; never NULL. A view never changes, needs no lock, and owns every string
 * that it returns, pdc_view_json()'s aside. */
const struct pdc_view *pdc_view_get(struct pdc_client *client);
/* Returns the view, which then needs one more release. */
const struct pdc_view *pdc_view_retain(const struct pdc_view *view);
void pdc_view_release(const struct pdc_view *view);

/* 0 and NULL until the document has arrived. Versions compare only within one epoch. */
uint64_t pdc_view_version(const struct pdc_view *view, enum pdc_document document);
const char *pdc_view_epoch(const struct pdc_view *view, enum pdc_document document);
/* The document's names, by index; NULL past the end. A table has the most valuable first, but a
 * name that came by a later change is at the end. */
size_t pdc_view_count(const struct pdc_view *view, enum pdc_document document);
const char *pdc_view_name(const struct pdc_view *view, enum pdc_document document, size_t index);
/* The whole document as the HTTP API gives it, or NULL. Release it with free(). */
char *pdc_view_json(const struct pdc_view *view, enum pdc_document document);

/* 1 if the table lists the name. `size` is NULL, or learns its size in the table's unit. */
int pdc_view_holds(const struct pdc_view *view, const char *name, size_t length, uint64_t *size);
/* "items" or "bytes". */
const char *pdc_view_unit(const struct pdc_view *view);
uint64_t pdc_view_capacity(const struct pdc_view *view);
/* The part of the capacity that the cache may use as it likes. */
uint64_t pdc_view_dynamic(const struct pdc_view *view);

/* The id of the peer that serves the name; NULL for this cache or the origin. */
const char *pdc_view_route(const struct pdc_view *view, const char *name, size_t length);
/* Both NULL, and the cost negative, if unknown. */
const char *pdc_view_peer_address(const struct pdc_view *view, const char *peer);
const char *pdc_view_peer_next_hop(const struct pdc_view *view, const char *peer);
double pdc_view_peer_cost(const struct pdc_view *view, const char *peer);

/* The copies behind that neighbour; with NULL, all of those here and downstream. */
double pdc_view_copies(const struct pdc_view *view, const char *name, size_t length,
                       const char *neighbour);

/* Telling the controller */

/* The view's table and routes are in force. */
void pdc_applied(struct pdc_client *client, const struct pdc_view *view);
/* Everything in the view's table has been fetched. Call pdc_applied() first. */
void pdc_filled(struct pdc_client *client, const struct pdc_view *view);
/* What is wrong, for the operator. It stands until it is replaced; NULL clears it. */
void pdc_failed(struct pdc_client *client, const char *message);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
