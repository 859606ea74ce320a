#include "api/plans/pieces.h"

void open_document(struct buffer *out, const char *epoch, uint64_t version)
{
    buffer_puts(out, "{");
    if (epoch) {
        put_text(out, "epoch", epoch);
    }
    put_whole(out, "version", version);
}

void close_document(struct buffer *out)
{
    buffer_puts(out, "}\n");
}

void put_names(struct buffer *out, const char *key, const struct plan *plan,
               const struct name_list *names)
{
    put_open(out, key, "[");
    for (size_t i = 0; i < names->count; i++) {
        put_name(out, plan, names->items[i]);
    }
    buffer_puts(out, "]");
}
