#include "render/kernels.h"

#ifdef __x86_64__
#define LANES 16
#define KERNELS_NAME avx512_kernels
#include "render/kernels/all.h"
#endif
