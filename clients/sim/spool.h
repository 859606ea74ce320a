/* A copy of what can be read only once, in a temporary file that has no name to leave behind. */
#pragma once

#include <stdio.h>

#include "solvers/base/error.h"

/* Start it zeroed. */
struct spool {
    FILE *file;    /* NULL where no copy was needed */
    char path[32]; /* opens the copy anew */
};

/* Copies `path` ("-" is standard input) into $TMPDIR, unless it is a regular file. */
bool spool_if_pipe(struct spool *spool, const char *path, struct error *err);
void spool_close(struct spool *spool);
