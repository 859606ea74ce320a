/* One call to a running daemon, and the flags that say where it is. */
#pragma once

#include <jansson.h>

#include "api/cli/flags.h"

/* --url, --token, --token-file and --ca-file, each of which may come from the environment. */
extern const struct flag daemon_flags[];
extern const struct flag dry_run_flags[];

/* Prints a document for people. */
typedef void view(const json_t *document);

struct request {
    const char *method; /* NULL for GET */
    const char *path;   /* each {} stands for the next of `parts`, escaped */
    const char *parts[2];
    json_t *body;         /* or NULL; the request releases it */
    const char *if_match; /* or NULL */
    char **etag;          /* NULL, or receives the reply's, to free */
};

/* The reply's document, to release. */
json_t *request_send(const struct args *args, struct request request, struct error *err);

/* Sends it, and prints the reply: as JSON with --json or if `show` is NULL, else its warnings and
 * then the view. */
bool request_show(const struct args *args, struct request request, view *show, struct error *err);
/* The printing alone. It releases the document, and is false if that is NULL. */
bool reply_show(const struct args *args, json_t *document, view *show);

/* Shows what a round would do with `change` as the member `what` of a dry run. Releases `change`.
 */
bool request_preview(const struct args *args, const char *what, json_t *change, struct error *err);
