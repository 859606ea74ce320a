/* Reports that the controller has not yet acknowledged, oldest first. Start it zeroed. */
#pragma once

#include "solvers/base/bytes.h"
#include "solvers/base/memory.h"

enum {
    LETTER_KEY_LENGTH = 32,
    /* The controller forgets a key after 24 hours, and would then count a repeat twice. */
    LETTER_AGE_MAX_S = 23 * 3600,
};

/* One report. Neither its key nor its body ever changes. */
struct letter {
    char key[LETTER_KEY_LENGTH + 1];
    double ended; /* seconds since 1970 */
    struct buffer body;
};

struct outbox {
    VECTOR(struct letter) letters;
    size_t bytes;
    double period_start; /* of the counts that are in no report yet; 0 for unknown */
    struct buffer bookmark;
};

/* Takes over the body. */
void outbox_add(struct outbox *outbox, struct letter letter);
/* Does nothing unless the oldest has that key. */
void outbox_remove(struct outbox *outbox, const char *key);
/* Drops the oldest while they are too old or, the newest aside, too many. Returns how many. */
size_t outbox_trim(struct outbox *outbox, size_t bytes_max, double now);
void outbox_free(struct outbox *outbox);

void outbox_encode(const struct outbox *outbox, struct buffer *out);
/* Into an empty outbox, which stays empty on failure. Safe on any bytes. */
bool outbox_decode(struct outbox *outbox, struct bytes_reader *in);
