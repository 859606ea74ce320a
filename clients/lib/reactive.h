/* What a reactive part is worth here: the optional fields of a report. Thread-safe. */
#pragma once

#include "clients/lib/view.h"

struct reactive;

struct reactive *reactive_new(void);
void reactive_free(struct reactive *reactive);

/* As pdc_note_dynamic(). */
void reactive_note(struct reactive *reactive, const struct pdc_view *view, const char *name,
                   size_t length, uint64_t size, bool hit);

/* Appends the fields to an open JSON object, if anything was ever noted, and starts again. */
void reactive_take(struct reactive *reactive, struct buffer *out);
