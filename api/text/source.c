/* Text flows a block at a time: input (unpacks), decoder (to UTF-8), then line ends, here. */
#include "api/text/source.h"

#include "api/text/encoding.h"
#include "api/text/input.h"
#include "solvers/base/memory.h"

static const char byte_order_mark[] = "\xEF\xBB\xBF";

struct stream {
    struct source source; /* first, so that each leads to the other */
    struct input *input;
    struct decoder decoder;
    struct buffer raw;  /* read, but not decoded */
    struct buffer text; /* holds the window */
    size_t lines;       /* ended so far, for messages */
    bool started;
    bool after_return; /* the last block ended in "\r" */
};

static struct source *source_new(struct input *input)
{
    struct stream *stream = NEW(struct stream);
    stream->input = input;
    buffer_append(&stream->text, "", 0);
    stream->source.at = stream->source.end = stream->text.data;
    return &stream->source;
}

struct source *source_open(const char *path, size_t limit, struct error *err)
{
    struct input *input = input_open(path, limit, err);
    return input ? source_new(input) : NULL;
}

struct source *source_from_memory(const void *bytes, size_t length, size_t limit)
{
    return source_new(input_from_memory(bytes, length, limit));
}

void source_close(struct source *source)
{
    if (!source) {
        return;
    }
    struct stream *stream = (struct stream *)source;
    input_close(stream->input);
    decoder_free(&stream->decoder);
    buffer_free(&stream->raw);
    buffer_free(&stream->text);
    free(stream);
}

static void keep_from(struct buffer *text, const char *first)
{
    if (first != text->data) {
        text->length -= (size_t)(first - text->data);
        memmove(text->data, first, text->length + 1);
    }
}

static void unify_line_ends(struct stream *stream, size_t from)
{
    char *start = stream->text.data + from;
    char *end = stream->text.data + stream->text.length;
    char *to = stream->after_return ? start : memchr(start, '\r', (size_t)(end - start));
    if (!to) {
        return;
    }
    bool after_return = stream->after_return;
    for (const char *at = to; at < end; at++) {
        char c = *at;
        *to = c == '\r' ? '\n' : c;
        to += !(after_return && c == '\n');
        after_return = c == '\r';
    }
    *to = '\0';
    stream->after_return = after_return;
    stream->text.length = (size_t)(to - stream->text.data);
}

/* Byte-order marks come first, and DOS tools end a file with Ctrl-Z. */
static void strip_marks(struct stream *stream)
{
    struct buffer *text = &stream->text;
    if (!stream->started) {
        const char *first = text->data;
        while (strncmp(first, byte_order_mark, strlen(byte_order_mark)) == 0) {
            first += strlen(byte_order_mark);
        }
        keep_from(text, first);
    }
    stream->started = true;
    if (stream->source.ended && text->length > 0 && text->data[text->length - 1] == '\x1A') {
        text->data[--text->length] = '\0';
    }
}

/* A log that was truncated while it was open has a long run of NULs; each run becomes one byte. */
static void replace_nuls(struct buffer *text, size_t from)
{
    char *to = strchr(text->data + from, '\0');
    bool in_run = false;
    for (const char *at = to; at < text->data + text->length; at++) {
        char c = *at;
        if (c || !in_run) {
            *to++ = c ? c : SOURCE_BAD_BYTE;
        }
        in_run = !c;
    }
    *to = '\0';
    text->length = (size_t)(to - text->data);
}

/* Leaves the text cut off at the fault, if there is one. */
static bool decode_block(struct stream *stream, struct error *err)
{
    struct buffer *text = &stream->text;
    size_t from = text->length;
    stream->decoder.tolerant = stream->source.tolerant;
    bool ok = decoder_run(&stream->decoder, &stream->raw, stream->source.ended, text, err);
    unify_line_ends(stream, from);
    if (stream->source.tolerant) {
        replace_nuls(text, from);
    }
    size_t before_nul = from + strlen(text->data + from);
    if (before_nul < text->length) {
        text->length = before_nul;
        ok = error_set(err, ERROR_SYNTAX, "there is a NUL byte, so this is not a text file");
    }
    stream->lines += span_count(span_between(text->data + from, text->data + text->length), '\n');
    strip_marks(stream);
    return ok || error_prefix(err, "line %zu: ", stream->lines + 1);
}

bool source_extend(struct source *source, struct error *err)
{
    struct stream *stream = (struct stream *)source;
    if (source->ended) {
        return true;
    }
    keep_from(&stream->text, source->at);
    bool ok =
        input_read(stream->input, &stream->raw, &source->ended, err) && decode_block(stream, err);
    source->at = stream->text.data;
    source->end = source->at + stream->text.length;
    source->legacy = stream->decoder.encoding == ENCODING_LEGACY;
    return ok;
}

bool source_want(struct source *source, size_t length, struct error *err)
{
    while (!source->ended && source_window(source).length < length) {
        if (!source_extend(source, err)) {
            return false;
        }
    }
    return true;
}

bool source_want_all(struct source *source, struct error *err)
{
    return source_want(source, SIZE_MAX, err);
}

bool source_peek(struct source *source, char *first, struct error *err)
{
    for (size_t blanks = 0;;) {
        blanks += strspn(source->at + blanks, " \t\n");
        *first = source->at[blanks];
        if (*first || source->ended) {
            return true;
        }
        if (!source_extend(source, err)) {
            return false;
        }
    }
}

double source_progress(const struct source *source)
{
    return input_progress(((const struct stream *)source)->input);
}

void source_warn(const struct source *source, struct warnings *warnings)
{
    if (source->legacy) {
        warnings_add(warnings, "the text is not UTF-8, and was read as Windows-1252");
    }
}
