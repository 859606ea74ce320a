/* Characters that are written as their number or their name. */
#pragma once

#include <stdint.h>

#include "api/text/span.h"
#include "solvers/base/buffer.h"

/* Appends it as UTF-8. False, with nothing written, for a number that is no character. */
bool character_write(struct buffer *out, uint32_t code);

/* Appends `text` with the references of XML and GML resolved: &#233; &#xE9; &amp; &eacute; and
 * the like. What is no reference stays as it is. */
void references_resolve(struct buffer *out, struct span text);
