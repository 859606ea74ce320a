#include "solvers/lagrange/kernels.h"

const struct kernels *kernels_choose(enum vector_width limit)
{
#ifdef __x86_64__
    if (limit == VECTORS_WIDEST && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq")) {
        return &kernels_avx512;
    }
    if (limit != VECTORS_PORTABLE && __builtin_cpu_supports("avx2")) {
        return &kernels_avx2;
    }
#else
    (void)limit;
#endif
    return &kernels_portable;
}
