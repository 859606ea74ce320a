/*
 * Wide encodings show in a byte-order mark, or in the zero bytes of their first character.
 * Otherwise the first byte above ASCII decides: if it starts a well-formed UTF-8 character the text
 * is UTF-8, and if not it is Windows-1252, where accented letters almost never line up that way.
 * The rest must then agree, so a damaged or spliced file is refused, not turned into other names.
 */
#include "api/text/encoding.h"

#include <errno.h>
#include <stdint.h>
#include <string.h>

#include "api/text/source.h"
#include "solvers/base/memory.h"
#include "solvers/base/utf8.h"

enum {
    UTF8_LENGTH_MAX = 4,
    /* Western languages do not put this many accented letters in a row; other scripts do. */
    FOREIGN_RUN = 4,
};

static const char unused_in_windows_1252[] = "\x81\x8D\x8F\x90\x9D";

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct signature {
    const char *bytes;
    size_t length;
    const char *wide;    /* the encoding that this marks */
    const char *refusal; /* or what the file is, and the remedy */
} signatures[] = {
    {BYTES("\xFF\xFE\0\0"), "UTF-32LE", NULL},
    {BYTES("\0\0\xFE\xFF"), "UTF-32BE", NULL},
    {BYTES("\xFF\xFE"), "UTF-16LE", NULL},
    {BYTES("\xFE\xFF"), "UTF-16BE", NULL},
    {BYTES("PK\3\4"), NULL, "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
    {BYTES("\xD0\xCF\x11\xE0"), NULL, "an Excel workbook; save the sheet as CSV"},
    {BYTES("\xFD\x37zXZ"), NULL, "compressed with xz; unpack it, or use gzip"},
    {BYTES("\x28\xB5\x2F\xFD"), NULL, "compressed with zstd; unpack it, or use gzip"},
    {BYTES("BZh91AY&SY"), NULL, "compressed with bzip2; unpack it, or use gzip"},
};

static bool convert_from(struct decoder *decoder, const char *name, struct error *err)
{
    decoder->converter = iconv_open("UTF-8", name);
    if ((intptr_t)decoder->converter == -1) {
        return error_set(err, ERROR_SYSTEM, "this system cannot read %s; save it as UTF-8", name);
    }
    decoder->converted_from = name;
    return true;
}

static const char *unmarked_wide_encoding(const struct buffer *raw)
{
    if (raw->length < 4) {
        return NULL;
    }
    const char *at = raw->data;
    if (at[0] && !at[1]) {
        return at[2] || at[3] ? "UTF-16LE" : "UTF-32LE";
    }
    return !at[0] && at[1] ? "UTF-16BE" : NULL;
}

static bool detect(struct decoder *decoder, const struct buffer *raw, struct error *err)
{
    const char *wide = unmarked_wide_encoding(raw);
    for (size_t i = 0; i < LENGTH_OF(signatures) && !wide; i++) {
        const struct signature *known = &signatures[i];
        if (raw->length >= known->length && memcmp(raw->data, known->bytes, known->length) == 0) {
            if (known->refusal) {
                return error_set(err, ERROR_SYNTAX, "this is not text: it is %s", known->refusal);
            }
            wide = known->wide;
        }
    }
    decoder->encoding = wide ? ENCODING_WIDE : ENCODING_ASCII;
    return !wide || convert_from(decoder, wide, err);
}

static size_t skip_ascii(const char *text, size_t at, size_t length)
{
    for (uint64_t words[2]; at + sizeof words <= length; at += sizeof words) {
        memcpy(words, text + at, sizeof words);
        if ((words[0] | words[1]) & 0x8080808080808080) {
            break;
        }
    }
    while (at < length && (unsigned char)text[at] < 0x80) {
        at++;
    }
    return at;
}

static bool starts_foreign_run(const char *text, size_t length)
{
    size_t run = 0;
    while (run < length && run < FOREIGN_RUN && (unsigned char)text[run] >= 0x80) {
        run++;
    }
    return run == FOREIGN_RUN;
}

/* Advances `*at` over the bytes that fit the one encoding, and stops short of the block's last few
 * unless they are the text's last: a character may continue in the next block. */
static bool check_narrow(struct decoder *decoder, struct buffer *raw, bool last, size_t *at,
                         struct error *err)
{
    while ((*at = skip_ascii(raw->data, *at, raw->length)) < raw->length) {
        const char *text = raw->data + *at;
        size_t left = raw->length - *at;
        if (!last && left < UTF8_LENGTH_MAX) {
            break;
        }
        size_t length = utf8_character_length(text, left);
        enum encoding seen = length ? ENCODING_UTF8 : ENCODING_LEGACY;
        bool mixed = decoder->encoding != ENCODING_ASCII && decoder->encoding != seen;
        bool foreign = !length && starts_foreign_run(text, left);
        if (decoder->tolerant &&
            (mixed || foreign || (!length && strchr(unused_in_windows_1252, *text)))) {
            raw->data[(*at)++] = SOURCE_BAD_BYTE;
            continue;
        }
        if (mixed) {
            return error_set(err, ERROR_SYNTAX,
                             "the text is only partly UTF-8 (byte 0x%02X); save all of it as UTF-8",
                             (unsigned char)*text);
        }
        if (foreign) {
            return error_set(err, ERROR_SYNTAX,
                             "the encoding is neither Unicode nor Windows-1252; save it as UTF-8");
        }
        decoder->encoding = seen;
        *at += length ? length : 1;
    }
    return true;
}

/* `*length` comes back as the number of bytes used. */
static bool convert(struct decoder *decoder, char *bytes, size_t *length, bool last,
                    struct buffer *out, struct error *err)
{
    size_t left = *length;
    size_t room = 3 * left;
    char *to = buffer_reserve(out, room);
    bool whole = iconv(decoder->converter, &bytes, &left, &to, &room) != (size_t)-1;
    bool continues = !whole && errno == EINVAL && !last;
    *to = '\0';
    out->length = (size_t)(to - out->data);
    *length -= left;
    if (!whole && !continues) {
        return error_set(err, ERROR_SYNTAX, "the text is neither UTF-8 nor %s; save it as UTF-8",
                         decoder->converted_from);
    }
    return true;
}

bool decoder_run(struct decoder *decoder, struct buffer *raw, bool last, struct buffer *out,
                 struct error *err)
{
    if (decoder->encoding == ENCODING_UNSEEN && !detect(decoder, raw, err)) {
        return false;
    }
    bool wide = decoder->encoding == ENCODING_WIDE;
    size_t length = wide ? raw->length : 0;
    bool ok = wide || check_narrow(decoder, raw, last, &length, err);
    if (decoder->encoding == ENCODING_LEGACY && !decoder->converted_from &&
        !convert_from(decoder, "WINDOWS-1252", err)) {
        return false;
    }
    if (decoder->converted_from) {
        ok = convert(decoder, raw->data, &length, last, out, err) && ok;
    } else {
        buffer_append(out, raw->data, length);
    }
    raw->length -= length;
    memmove(raw->data, raw->data + length, raw->length);
    return ok;
}

void decoder_free(struct decoder *decoder)
{
    if (decoder->converted_from) {
        iconv_close(decoder->converter);
    }
}
