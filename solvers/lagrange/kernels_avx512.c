#include "solvers/lagrange/kernels.h"

#ifdef __AVX512DQ__
#include <immintrin.h>

#define KERNELS kernels_avx512
#define LANES 16
#define GATHER(base, at) _mm512_i32gather_ps((__m512i)(at), (base), sizeof(float))
#define LANE_BITS(mask) _mm512_movepi32_mask((__m512i)(mask))

#include "solvers/lagrange/kernels_body.h"
#endif
