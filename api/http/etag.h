/*
 * Entity tags, without their quotes. Ours say which edition of which series a document is, so that
 * a client's tag also tells how far behind it is, or ahead.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    ETAG_SIZE = 128 /* holds any tag of ours, with its terminator */
};

struct edition {
    uint64_t series; /* a hash of whatever makes numbers comparable */
    uint64_t number;
};

void etag_format(struct edition edition, char tag[ETAG_SIZE]);

/* The highest number of that series in an If-Match or If-None-Match header; false if none. */
bool etag_newest(const char *list, uint64_t series, uint64_t *number);

/* Copies the list's next tag and moves `*list` past it; false at the end. A tag too long to be
 * ours is skipped. Missing quotes, which shells eat, are forgiven; so is the "W/" that a
 * compressing proxy adds. `*list` may be NULL. */
bool etag_next(const char **list, char tag[ETAG_SIZE]);

/* Whether the header is "*". False if it is NULL. */
bool etag_lists_any(const char *list);
