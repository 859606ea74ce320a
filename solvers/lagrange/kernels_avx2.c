#include "solvers/lagrange/kernels.h"

#ifdef __AVX2__
#include <immintrin.h>

#define KERNELS kernels_avx2
#define LANES 8
#define GATHER(base, at) _mm256_i32gather_ps((base), (__m256i)(at), sizeof(float))
#define LANE_BITS(mask) _mm256_movemask_ps((__m256)(mask))

#include "solvers/lagrange/kernels_body.h"
#endif
