/* Results go to standard output, and the rest to standard error. */
#pragma once

#include "api/cli/flags.h"
#include "solvers/base/buffer.h"
#include "solvers/base/warnings.h"

/* --json. */
extern const struct flag json_flags[];

/* Writes a result, and frees it. command_main() checks that the writing worked. */
void print_buffer(struct buffer *result);

/* One line, in which control characters cannot drive the terminal. */
void print_warning(const char *format, ...) PRINTF_LIKE(1, 2);
void print_warnings(const struct warnings *warnings);
