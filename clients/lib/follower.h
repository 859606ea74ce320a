/* Keeps one document up to date, on a thread of its own. */
#pragma once

#include "clients/lib/options.h"

/* The document is the follower's; retain it to keep it. */
typedef void follower_callback(void *data, const struct document *document);

struct follower;

/* Calls back at once with the stored document, if there is one, and later from its thread. */
struct follower *follower_start(const struct options *options, enum pdc_document kind,
                                follower_callback *changed, void *data, struct error *err);
void follower_stop(struct follower *follower);
