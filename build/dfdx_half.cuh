// Lets dfdx 0.13's kernels compile for cards below sm_80. There dfdx defines two functions that CUDA has
// had itself since 12.2. nvcc reads this file before each kernel, so that CUDA's keep their names and
// dfdx's get others.

#include <cuda_fp16.h>

#if __CUDA_ARCH__ < 800
#define __hmax_nan dfdx_hmax_nan
#define __hmin_nan dfdx_hmin_nan
#endif
