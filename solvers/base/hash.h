/* Fast hashing, the same on every machine and in every release. Not cryptographic. */
#pragma once

#include <endian.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A bijection in which every input bit affects every output bit (the SplitMix64 finaliser). */
static inline uint64_t hash_mix(uint64_t value)
{
    value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
    value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
    return value ^ (value >> 31);
}

static inline uint64_t hash_bytes(const void *bytes, size_t length, uint64_t seed)
{
    const unsigned char *at = bytes;
    uint64_t state = seed + 0x9E3779B97F4A7C15 * (length + 1);
    uint64_t word;
    for (; length >= sizeof word; length -= sizeof word, at += sizeof word) {
        memcpy(&word, at, sizeof word);
        state = hash_mix(state ^ le64toh(word));
    }
    word = 0;
    while (length > 0) {
        word = word << 8 | at[--length];
    }
    return hash_mix(state ^ word);
}
