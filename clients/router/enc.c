/*
 * The LAM paper's on-path scheme. A content arrives with the number of copies that this router
 * and all below it should hold. The router notes it, and hands each port a share by that port's
 * traffic. A share that rounds to nothing clears the flag, as in the paper's Figure 4.
 */
#include <stdlib.h>

#include "clients/router/placement_router.h"

enum {
    STRATEGY_SHIFT = 24,
    STRATEGY_MASK = 0x7F,
    FLAG_SHIFT = 31,
    /* Counts are halved after this many requests, so that the shares follow the traffic. */
    TRAFFIC_HORIZON = 1 << 20,
};

struct pdr_enc {
    struct pdr_cache *cache;
    enum pdr_enc_strategy strategy;
    size_t port_count;
    uint32_t total;
    uint32_t traffic[]; /* requests by port, each of which is answered through it */
};

static uint32_t saturated(uint64_t copies)
{
    return copies < PDR_ENC_COPIES_MAX ? copies : PDR_ENC_COPIES_MAX;
}

uint32_t pdr_enc_pack(struct pdr_enc_field field)
{
    return (uint32_t)field.cache << FLAG_SHIFT |
           ((uint32_t)field.strategy & STRATEGY_MASK) << STRATEGY_SHIFT | saturated(field.copies);
}

struct pdr_enc_field pdr_enc_unpack(uint32_t bits)
{
    uint32_t strategy = bits >> STRATEGY_SHIFT & STRATEGY_MASK;
    if (strategy > PDR_ENC_LCD) {
        return (struct pdr_enc_field){0};
    }
    return (struct pdr_enc_field){bits >> FLAG_SHIFT, strategy, bits & PDR_ENC_COPIES_MAX};
}

struct pdr_enc_field pdr_enc_at_origin(enum pdr_enc_strategy strategy, uint32_t copies)
{
    return (struct pdr_enc_field){copies > 0, strategy, saturated(copies)};
}

struct pdr_enc *pdr_enc_new(struct pdr_cache *cache, enum pdr_enc_strategy strategy,
                            size_t port_count)
{
    if ((unsigned)strategy > PDR_ENC_LCD || port_count == 0 || port_count > TRAFFIC_HORIZON) {
        return NULL;
    }
    struct pdr_enc *enc = calloc(1, sizeof *enc + port_count * sizeof *enc->traffic);
    if (enc) {
        enc->cache = cache;
        enc->strategy = strategy;
        enc->port_count = port_count;
    }
    return enc;
}

void pdr_enc_free(struct pdr_enc *enc)
{
    free(enc);
}

static void count_traffic(struct pdr_enc *enc, size_t port)
{
    if (enc->total == TRAFFIC_HORIZON) {
        enc->total = 0;
        for (size_t i = 0; i < enc->port_count; i++) {
            enc->traffic[i] /= 2;
            enc->total += enc->traffic[i];
        }
    }
    enc->traffic[port]++;
    enc->total++;
}

/* int(copies * port's traffic / total traffic + 0.5) */
static uint32_t port_share(const struct pdr_enc *enc, uint32_t copies, size_t port)
{
    uint64_t total = enc->total;
    return total > 0 ? (2 * (uint64_t)copies * enc->traffic[port] + total) / (2 * total) : 0;
}

bool pdr_enc_request(struct pdr_enc *enc, uint64_t key, size_t port, struct pdr_enc_field *field)
{
    count_traffic(enc, port);
    const struct pdr_item *item = pdr_cache_get(enc->cache, key);
    if (!item) {
        return false;
    }
    uint32_t copies = item->value > 1 ? port_share(enc, saturated(item->value), port) : 0;
    *field = (struct pdr_enc_field){copies > 0, enc->strategy, copies};
    return true;
}

bool pdr_enc_content(struct pdr_enc *enc, uint64_t key, uint64_t size, size_t port,
                     struct pdr_enc_field *field)
{
    if (!field->cache || field->copies == 0) {
        return false;
    }
    bool known = pdr_cache_peek(enc->cache, key) != NULL;
    if (!pdr_cache_put(enc->cache, (struct pdr_item){key, size, field->copies})) {
        return false; /* too large for this cache: the next one gets the field as it came */
    }
    field->copies = port_share(enc, field->copies, port);
    field->cache = field->strategy == PDR_ENC_LCE && field->copies > 0;
    return !known;
}
