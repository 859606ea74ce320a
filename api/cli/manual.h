/* A program's manual page, made from the same tables as its --help. */
#pragma once

#include "api/cli/help.h"

/* Appends roff, with every subcommand on the one page. */
void manual_write(struct buffer *out, const struct command *program, const char *section);
