/* What the stored forms of reports and of the ledger have in common. */
#pragma once

#include "solvers/base/bytes.h"
#include "solvers/forecast/report.h"

/* Exact, and one byte for a small whole number. `count` is finite and not negative. */
static inline void count_put(struct buffer *out, double count)
{
    if (count < 0x1p53 && count == (double)(int64_t)count) {
        bytes_put_number(out, (uint64_t)count + 1);
    } else {
        bytes_put_number(out, 0);
        bytes_put_real(out, count);
    }
}

/* Fails on what is negative, not a number, or too large to add up safely. */
static inline double count_get(struct bytes_reader *in)
{
    uint64_t whole = bytes_get_number(in);
    double count = whole ? (double)(whole - 1) : bytes_get_real(in);
    if (count >= 0 && count <= 1e100) {
        return count;
    }
    in->failed = true;
    return 0;
}

void reactive_encode(const struct reactive_report *reactive, struct buffer *out);
void reactive_decode(struct bytes_reader *in, struct reactive_report *reactive);
