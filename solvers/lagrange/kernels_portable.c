/* Four lanes, which the compiler maps to what every processor of the target has. */
#define KERNELS kernels_portable
#define LANES 4
#define GATHER(base, at)                                                                           \
    ((floats){(base)[(at)[0]], (base)[(at)[1]], (base)[(at)[2]], (base)[(at)[3]]})
#define LANE_BITS(mask) (((mask)[0] & 1) | ((mask)[1] & 2) | ((mask)[2] & 4) | ((mask)[3] & 8))

#include "solvers/lagrange/kernels_body.h"
