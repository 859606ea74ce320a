/* Small files that are read whole and replaced in one step. */
#pragma once

#include <sys/types.h>

#include "solvers/base/buffer.h"

/* "directory/name"; the caller frees it. */
char *path_join(const char *directory, const char *name);

/* Makes the directory and its parents where they are missing. */
bool directory_make(const char *path, mode_t mode, struct error *err);

/* Appends the contents. ERROR_NOT_FOUND if there is no such file. */
bool file_read(const char *path, struct buffer *out, struct error *err);

/* After a crash the file has either its old contents or these. */
bool file_replace(const char *path, const struct buffer *contents, struct error *err);
