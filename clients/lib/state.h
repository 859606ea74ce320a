/*
 * What a client keeps across restarts. Each file is the line "placementd-state", its format's
 * number, the router that it belongs to, a checksum and the payload.
 */
#pragma once

#include "solvers/base/bytes.h"

/* A NULL `directory` stores nothing and finds nothing. */
struct state_dir {
    const char *directory;
    const char *router;
};

bool state_save(const struct state_dir *dir, const char *name, const struct buffer *payload,
                struct error *err);

/* Reads all of the payload, and says whether it made sense. */
typedef bool state_decoder(void *data, struct bytes_reader *in);

/* True, without a call of `decode`, if there is no such file. ERROR_SYNTAX if it is damaged or
 * another router's, and so of no use; any other failure means that it must not be overwritten. */
bool state_load(const struct state_dir *dir, const char *name, state_decoder *decode, void *data,
                struct error *err);

/* The two above, without the file. */
void state_wrap(struct buffer *out, const char *router, const struct buffer *payload);
bool state_unwrap(struct bytes_reader *in, const char *router, struct error *err);
