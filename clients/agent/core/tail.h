/* Every line of a log exactly once, through rotation and restarts; or the lines of a pipe. */
#pragma once

#include "api/text/span.h"
#include "solvers/base/bytes.h"

enum {
    TAIL_LINE_MAX = 256 << 10 /* a longer line is passed over */
};

/* The line comes without its end. */
typedef void line_handler(void *data, struct span line);

struct tail;

/*
 * `path` is a file, which need not exist yet, a named pipe, or "-" for standard input. Reading
 * resumes at the bookmark; without one (or with a damaged one) it starts at the file's end. Times
 * are in seconds since 1970.
 */
struct tail *tail_open(const char *path, struct span bookmark, line_handler *handle, void *data,
                       double now);
void tail_close(struct tail *tail);

enum tail_result {
    TAIL_MORE,      /* call again at once */
    TAIL_CAUGHT_UP, /* nothing is left for now */
    TAIL_ENDED,     /* standard input was closed */
    TAIL_FAILED,    /* a later call may work */
};

/* Hands over a bounded number of new lines. It never waits. */
enum tail_result tail_read(struct tail *tail, double now, struct error *err);

/* A pipe's descriptor, to wait on; -1 for a file. */
int tail_pipe(const struct tail *tail);

/* Appends the position after the last line that was handed over. Never empty. */
void tail_write_bookmark(const struct tail *tail, double now, struct buffer *out);
