/*
 * Bloom filters. A key's probes are the start of a random sequence seeded by the key. The wire
 * form is the version, the number of probes, and the bits, lowest first in each byte.
 */
#include <math.h>
#include <stdlib.h>

#include "clients/router/placement_router.h"
#include "solvers/base/rng.h"

enum {
    WIRE_VERSION = 1,
    WIRE_HEADER = 2,
    WORD_BYTES = 8,
    PROBES_MAX = 32,
    BYTES_MAX = 1 << 28, /* so that a bit's number fits in 32 bits */
};

struct pdr_bloom {
    uint32_t length; /* in bytes */
    uint32_t probes;
    unsigned char bits[];
};

static struct pdr_bloom *allocate(size_t length, uint32_t probes)
{
    struct pdr_bloom *bloom = calloc(1, sizeof *bloom + length);
    if (bloom) {
        bloom->length = length;
        bloom->probes = probes;
    }
    return bloom;
}

struct pdr_bloom *pdr_bloom_new(size_t items, double false_positive_rate)
{
    if (!(false_positive_rate >= 1e-9 && false_positive_rate < 1)) {
        return NULL;
    }
    double bits = (double)items * -log(false_positive_rate) / (M_LN2 * M_LN2);
    double length = WORD_BYTES * fmax(1, ceil(bits / (8 * WORD_BYTES)));
    double probes = fmax(1, round(-log2(false_positive_rate)));
    return length <= BYTES_MAX ? allocate((size_t)length, (uint32_t)probes) : NULL;
}

void pdr_bloom_free(struct pdr_bloom *bloom)
{
    free(bloom);
}

void pdr_bloom_add(struct pdr_bloom *bloom, uint64_t key)
{
    struct rng probes = {key};
    for (uint32_t i = 0; i < bloom->probes; i++) {
        uint32_t bit = rng_below(&probes, 8 * bloom->length);
        bloom->bits[bit / 8] |= 1U << bit % 8;
    }
}

bool pdr_bloom_may_hold(const struct pdr_bloom *bloom, uint64_t key)
{
    struct rng probes = {key};
    for (uint32_t i = 0; i < bloom->probes; i++) {
        uint32_t bit = rng_below(&probes, 8 * bloom->length);
        if (!(bloom->bits[bit / 8] >> bit % 8 & 1)) {
            return false;
        }
    }
    return true;
}

void pdr_bloom_clear(struct pdr_bloom *bloom)
{
    memset(bloom->bits, 0, bloom->length);
}

size_t pdr_bloom_encode(const struct pdr_bloom *bloom, void *bytes, size_t room)
{
    size_t length = WIRE_HEADER + (size_t)bloom->length;
    if (room >= length) {
        unsigned char *out = bytes;
        out[0] = WIRE_VERSION;
        out[1] = bloom->probes;
        memcpy(out + WIRE_HEADER, bloom->bits, bloom->length);
    }
    return length;
}

struct pdr_bloom *pdr_bloom_decode(const void *bytes, size_t length)
{
    const unsigned char *in = bytes;
    if (length <= WIRE_HEADER || length > WIRE_HEADER + BYTES_MAX ||
        length % WORD_BYTES != WIRE_HEADER || in[0] != WIRE_VERSION || in[1] == 0 ||
        in[1] > PROBES_MAX) {
        return NULL;
    }
    struct pdr_bloom *bloom = allocate(length - WIRE_HEADER, in[1]);
    if (bloom) {
        memcpy(bloom->bits, in + WIRE_HEADER, bloom->length);
    }
    return bloom;
}

static void add_keys(struct pdr_bloom *bloom, const struct pdr_cache *cache)
{
    for (size_t i = 0, count = pdr_cache_count(cache); bloom && i < count; i++) {
        pdr_bloom_add(bloom, pdr_cache_item(cache, i)->key);
    }
}

struct pdr_bloom *pdr_cache_summary(const struct pdr_cache *cache, double false_positive_rate)
{
    struct pdr_bloom *bloom = pdr_bloom_new(pdr_cache_count(cache), false_positive_rate);
    add_keys(bloom, cache);
    return bloom;
}

struct pdr_bloom *pdr_pcc_summary(const struct pdr_pcc *pcc, double false_positive_rate)
{
    const struct pdr_cache *hotspot = pdr_pcc_part(pcc, PDR_PCC_HOTSPOT);
    const struct pdr_cache *collaborative = pdr_pcc_part(pcc, PDR_PCC_COLLABORATIVE);
    struct pdr_bloom *bloom = pdr_bloom_new(
        pdr_cache_count(hotspot) + pdr_cache_count(collaborative), false_positive_rate);
    add_keys(bloom, hotspot);
    add_keys(bloom, collaborative);
    return bloom;
}
