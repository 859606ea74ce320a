/* What may come next on a command line, for the shell; completion.bash is the other half. */
#pragma once

#include "api/cli/help.h"

/* `words` follow the program's name, and the last is the one being typed. Appends the candidates,
 * one a line. With none, the shell offers files. */
void completion_write(struct buffer *out, const struct command *program, int count, char **words);
