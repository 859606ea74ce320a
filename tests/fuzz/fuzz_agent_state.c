/* Links: pd_agent */
/* What the library and the agent store for themselves. */
#include "clients/agent/core/tail.h"
#include "clients/agent/nginx/setup.h"
#include "clients/agent/nginx/stock.h"
#include "clients/lib/outbox.h"
#include "clients/lib/state.h"
#include "tests/fuzz/fuzz.h"

static void read_outbox(struct bytes_reader in)
{
    struct outbox outbox = {0};
    struct buffer again = {0};
    if (outbox_decode(&outbox, &in)) {
        size_t bytes = outbox.bytes;
        outbox_encode(&outbox, &again);
        outbox_free(&outbox);
        in = (struct bytes_reader){again.data, again.length, false};
        bool decoded = outbox_decode(&outbox, &in);
        assert(decoded && outbox.bytes == bytes);
    }
    outbox_free(&outbox);
    buffer_free(&again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct bytes_reader whole = {(const char *)data, size, false};
    struct bytes_reader in = whole;
    struct error err;
    state_unwrap(&in, "r1", &err);
    read_outbox(whole);

    struct stock *stock = stock_new();
    in = whole;
    stock_decode(stock, &in);
    stock_free(stock);

    struct setup setup = {0};
    setup_parse(&setup, whole.at, size, &err);
    setup_free(&setup);

    /* Of a log that cannot exist, so only the bookmark is read. */
    tail_close(tail_open("/dev/null/log", (struct span){whole.at, size}, NULL, NULL, 0));
    return 0;
}
