/* Links: pd_client */
/* A router's documents: the first line whole, and the second as a delta on it. */
#include "api/text/span.h"
#include "clients/lib/document.h"
#include "tests/fuzz/fuzz.h"

/* What is stored must read back as itself. */
static void check_round_trip(const struct document *document)
{
    struct buffer json = {0};
    struct error err;
    document_write(document, &json);
    struct document *copy =
        document_parse(document->kind, json.data, json.length, NULL, NULL, &err);
    assert(copy && copy->version == document->version);
    assert(copy->entries.count == document->entries.count);
    for (size_t id = 0; id < copy->entries.count; id++) {
        assert(document_entries_equal(copy, copy->entries.items[id], document,
                                      document->entries.items[id]));
    }
    document_release(copy);
    buffer_free(&json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (unsigned kind = 0; kind < DOCUMENT_KINDS; kind++) {
        struct span rest = {(const char *)data, size};
        struct document *held = NULL;
        for (int i = 0; i < 2; i++) {
            struct span line = span_cut(&rest, '\n');
            struct error err;
            struct document *next = document_parse(kind, line.text, line.length, NULL, held, &err);
            if (next) {
                check_round_trip(next);
            }
            document_release(held);
            held = next;
        }
        document_release(held);
    }
    return 0;
}
