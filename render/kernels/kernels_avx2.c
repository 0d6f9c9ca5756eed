#include "render/kernels.h"

#ifdef __x86_64__
#define LANES 8
#define KERNELS_NAME avx2_kernels
#include "render/kernels/all.h"
#endif
