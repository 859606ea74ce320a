#include "api/text/references.h"

#include <stdlib.h>

enum {
    REFERENCE_LENGTH_MAX = 12,
    LATIN_FIRST = 0xA0,
};

static const char markup_names[] = "amp lt gt quot apos";
static const char markup_characters[] = "&<>\"'";

/* ISO 8859-1, from LATIN_FIRST on. */
static const char latin_names[] =
    "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg "
    "plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest "
    "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute "
    "Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc "
    "Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute "
    "ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide "
    "oslash ugrave uacute ucirc uuml yacute thorn yuml ";

bool character_write(struct buffer *out, uint32_t code)
{
    if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return false;
    }
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    size_t last = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    unsigned char bytes[4];
    for (size_t i = last; i > 0; i--, code >>= 6) {
        bytes[i] = 0x80 | (code & 0x3F);
    }
    bytes[0] = leads[last] | code;
    buffer_append(out, bytes, last + 1);
    return true;
}

static int position_among(const char *words, struct span wanted)
{
    struct span rest = span_of(words);
    struct span word;
    for (int i = 0; (word = span_word(&rest)).length > 0; i++) {
        if (span_equals(word, wanted)) {
            return i;
        }
    }
    return -1;
}

/* 0 if it is none. A semicolon follows `name`. */
static uint32_t character_named(struct span name)
{
    if (*name.text == '#') {
        bool hex = name.text[1] == 'x' || name.text[1] == 'X';
        char *end;
        unsigned long code = strtoul(name.text + 1 + hex, &end, hex ? 16 : 10);
        return end == name.text + name.length && code <= UINT32_MAX ? (uint32_t)code : 0;
    }
    int markup = position_among(markup_names, name);
    if (markup >= 0) {
        return (uint32_t)markup_characters[markup];
    }
    int latin = position_among(latin_names, name);
    return latin >= 0 ? LATIN_FIRST + (uint32_t)latin : 0;
}

void references_resolve(struct buffer *out, struct span text)
{
    for (;;) {
        const char *end = text.text + text.length;
        struct span plain = span_cut(&text, '&');
        buffer_append(out, plain.text, plain.length);
        if (plain.text + plain.length == end) {
            return;
        }
        size_t reach = text.length < REFERENCE_LENGTH_MAX ? text.length : REFERENCE_LENGTH_MAX;
        const char *semicolon = memchr(text.text, ';', reach);
        uint32_t code = semicolon ? character_named(span_between(text.text, semicolon)) : 0;
        if (code != 0 && character_write(out, code)) {
            text = span_between(semicolon + 1, end);
        } else {
            buffer_puts(out, "&");
        }
    }
}
