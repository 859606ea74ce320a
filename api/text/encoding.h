/* Private to this folder: finds out how text is encoded, and turns it into UTF-8. */
#pragma once

#include <iconv.h>

#include "solvers/base/buffer.h"

enum encoding {
    ENCODING_UNSEEN,
    ENCODING_ASCII, /* so far: it may yet turn out to be either of the next two */
    ENCODING_UTF8,
    ENCODING_LEGACY, /* Windows-1252, which includes the letters of ISO 8859-1 */
    ENCODING_WIDE,   /* UTF-16 or UTF-32 */
};

/* Start it zeroed. */
struct decoder {
    enum encoding encoding;
    bool tolerant;              /* as in struct source */
    const char *converted_from; /* NULL until `converter` is open */
    iconv_t converter;
};

/* Moves the whole characters of `raw` onto `out`, up to the first fault if there is one. */
bool decoder_run(struct decoder *decoder, struct buffer *raw, bool last, struct buffer *out,
                 struct error *err);
void decoder_free(struct decoder *decoder);
