#include "clients/lib/outbox.h"

#include <math.h>
#include <string.h>

void outbox_add(struct outbox *outbox, struct letter letter)
{
    VECTOR_PUSH(&outbox->letters, letter);
    outbox->bytes += letter.body.length;
}

static void remove_oldest(struct outbox *outbox)
{
    struct letter *letters = outbox->letters.items;
    outbox->bytes -= letters[0].body.length;
    buffer_free(&letters[0].body);
    memmove(letters, letters + 1, --outbox->letters.count * sizeof *letters);
}

void outbox_remove(struct outbox *outbox, const char *key)
{
    if (outbox->letters.count > 0 && strcmp(outbox->letters.items[0].key, key) == 0) {
        remove_oldest(outbox);
    }
}

size_t outbox_trim(struct outbox *outbox, size_t bytes_max, double now)
{
    size_t before = outbox->letters.count;
    while ((outbox->letters.count > 1 && outbox->bytes > bytes_max) ||
           (outbox->letters.count > 0 && now - outbox->letters.items[0].ended > LETTER_AGE_MAX_S)) {
        remove_oldest(outbox);
    }
    return before - outbox->letters.count;
}

void outbox_free(struct outbox *outbox)
{
    for (size_t i = 0; i < outbox->letters.count; i++) {
        buffer_free(&outbox->letters.items[i].body);
    }
    free(outbox->letters.items);
    buffer_free(&outbox->bookmark);
    *outbox = (struct outbox){0};
}

void outbox_encode(const struct outbox *outbox, struct buffer *out)
{
    bytes_put_real(out, outbox->period_start);
    bytes_put_text(out, outbox->bookmark.data, outbox->bookmark.length);
    bytes_put_number(out, outbox->letters.count);
    for (size_t i = 0; i < outbox->letters.count; i++) {
        const struct letter *letter = &outbox->letters.items[i];
        bytes_put_text(out, letter->key, LETTER_KEY_LENGTH);
        bytes_put_real(out, letter->ended);
        bytes_put_text(out, letter->body.data, letter->body.length);
    }
}

static void decode_buffer(struct buffer *out, struct bytes_reader *in)
{
    size_t length;
    const char *bytes = bytes_get_text(in, &length);
    buffer_append(out, bytes, length);
}

static bool decode_letter(struct outbox *outbox, struct bytes_reader *in)
{
    struct letter letter = {0};
    size_t length;
    const char *key = bytes_get_text(in, &length);
    if (length != LETTER_KEY_LENGTH) {
        return false;
    }
    memcpy(letter.key, key, length);
    letter.ended = bytes_get_real(in);
    decode_buffer(&letter.body, in);
    outbox_add(outbox, letter);
    return isfinite(letter.ended) && strspn(letter.key, "0123456789abcdef") == length;
}

bool outbox_decode(struct outbox *outbox, struct bytes_reader *in)
{
    outbox->period_start = bytes_get_real(in);
    decode_buffer(&outbox->bookmark, in);
    bool ok = isfinite(outbox->period_start);
    for (size_t count = bytes_get_count(in); ok && count > 0; count--) {
        ok = decode_letter(outbox, in);
    }
    if (!ok || in->failed || in->left > 0) {
        outbox_free(outbox);
        return false;
    }
    return true;
}
