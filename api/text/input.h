/* Private to this folder: the bytes of a file or of memory, unpacked if they are gzip. */
#pragma once

#include "solvers/base/buffer.h"

struct input;

/* As source_open() and source_from_memory(). */
struct input *input_open(const char *path, size_t limit, struct error *err);
struct input *input_from_memory(const void *bytes, size_t length, size_t limit);
void input_close(struct input *input);

/* Appends the next block to `out`. Only the last block may be short; `*ended` marks it. */
bool input_read(struct input *input, struct buffer *out, bool *ended, struct error *err);
/* As source_progress(). */
double input_progress(const struct input *input);
