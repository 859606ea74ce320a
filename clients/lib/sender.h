/* Makes reports, and delivers them and the router's status on a thread of its own. Thread-safe. */
#pragma once

#include "clients/lib/counter.h"
#include "clients/lib/options.h"
#include "clients/lib/reactive.h"

struct sender;

/* The options, the counter and the reactive measure must outlive it. */
struct sender *sender_start(const struct options *options, struct counter *counter,
                            struct reactive *reactive, struct error *err);
void sender_stop(struct sender *sender);

/* These four are pdc_report(), pdc_report_due(), pdc_bookmark() and pdc_flush(). */
bool sender_report(struct sender *sender, const void *bookmark, size_t length, struct error *err);
bool sender_report_due(struct sender *sender);
const struct buffer *sender_bookmark(const struct sender *sender);
bool sender_flush(struct sender *sender, double timeout_s, struct error *err);

/* Replaces the status to be delivered, a JSON object. */
void sender_set_status(struct sender *sender, const char *json);
